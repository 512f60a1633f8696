import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

export interface DatabaseProxy {
  /** The given URL, through this proxy. */
  url: string;
  /** How often a client has spoken after hearing from the server. */
  roundTrips: number;
  connections: number;
  /** Where new connections go, as if a name had moved. Those that are open stay where they are. */
  target: string;
  /** Drops whatever is sent on the open connections, as a NAT gateway does that has forgotten them. */
  forget(): void;
  close(): void;
}

/** Stands between rolegate and a MySQL server. Each round trip is held up for `delayMs`. */
export async function startProxy(target: string, delayMs = 0): Promise<DatabaseProxy> {
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true }, (client) => {
    const { port, hostname: host } = new URL(proxy.target);
    const upstream = connect({ port: Number(port), host, noDelay: true });
    let hasHeard = false;
    proxy.connections++;
    clients.add(client);
    client.on('data', (chunk) => {
      if (hasHeard) proxy.roundTrips++;
      hasHeard = false;
      if (delayMs > 0) setTimeout(() => upstream.write(chunk), delayMs);
      else upstream.write(chunk);
    });
    upstream.on('data', (chunk) => {
      hasHeard = true;
      client.write(chunk);
    });
    client.on('error', () => {}).on('close', () => upstream.destroy());
    upstream.on('error', () => {}).on('close', () => client.end());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = new URL(target);
  url.port = String((server.address() as AddressInfo).port);
  const proxy: DatabaseProxy = {
    url: url.href,
    roundTrips: 0,
    connections: 0,
    target,
    forget() {
      for (const client of clients) client.removeAllListeners('data').on('data', () => {});
    },
    close() {
      server.close();
      for (const client of clients) client.destroy();
    },
  };
  return proxy;
}
