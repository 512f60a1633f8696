import { join } from 'node:path';
import { newFolder } from './cleanup';
import { mustRun } from './run';

/** The files of a self-signed certificate for loopback. */
export async function loopbackCertificate() {
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(newFolder(), name));
  const names = '-subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  await mustRun('openssl', `req -x509 -newkey rsa:2048 -nodes ${names} -keyout ${key} -out ${cert}`.split(' '));
  return { key, cert };
}
