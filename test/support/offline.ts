import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { freePort, ROOT, waitFor } from './machine';

export interface Server {
  url: string;
  /** Also the id of its process group. */
  pid?: number;
  /** The last of what it has printed. */
  output(): string;
  tokenOf(username: string, password?: string): Promise<string>;
  status(path: string, token?: string): Promise<number>;
  /** Ctrl-C. */
  stop(): Promise<unknown>;
}

/** Runs a command that serves on PORT, by default `npm start`, until it says that it is ready. */
export function startServer(
  env: Record<string, string>,
  { cwd = ROOT, command = 'npm start', prefix = '' } = {},
): Promise<Server> {
  return whenReady((port) => {
    const child = spawn(command, { cwd, env: { ...process.env, ...env, PORT: port }, shell: true, detached: true });
    const closed = once(child, 'close');
    const printed = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].on('data', (chunk) => {
        printed[stream] = (printed[stream] + chunk).slice(-100_000);
      });
    }
    const isOver = () => child.exitCode !== null || child.signalCode !== null;
    return {
      pid: child.pid,
      printed,
      isOver,
      stop() {
        if (!isOver()) process.kill(-Number(child.pid), 'SIGINT');
        return closed;
      },
    };
  }, prefix);
}

interface Running {
  pid?: number;
  printed: Record<'stdout' | 'stderr', string>;
  isOver(): boolean;
  stop(): Promise<unknown>;
}

/** `start` gets a free port. */
export async function whenReady(start: (port: string) => Running, prefix: string): Promise<Server> {
  const port = String(await freePort());
  const { pid, printed, isOver, stop } = start(port);
  const output = () => printed.stdout + printed.stderr;
  try {
    await waitFor(() => /is ready|Server ready/.test(output()) || isOver(), output, 300_000);
    if (isOver()) throw new Error(output());
  } catch (error) {
    await stop();
    throw error;
  }

  const url = `http://127.0.0.1:${port}${prefix}`;
  return {
    url,
    pid,
    output,
    stop,
    async tokenOf(username, password = '123') {
      const response = await fetch(`${url}/login`, {
        method: 'POST',
        body: new URLSearchParams({ username, password }),
      });
      return ((await response.json()) as { access_token: string }).access_token;
    },
    async status(path, token) {
      const response = await fetch(`${url}${path}`, {
        headers: token ? { Authorization: `Bearer ${token}` } : {},
      });
      await response.arrayBuffer();
      return response.status;
    },
  };
}
