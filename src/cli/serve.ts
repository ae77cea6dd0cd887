// The `serve` command: the built page, as static files on loopback.

import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import sirv from 'sirv';
import { InputError } from '../common/errors.ts';
import { systemCause } from './files.ts';
import { printLines } from './output.ts';

export const DEFAULT_PORT = 1170;
const LOOPBACK = '127.0.0.1';
const ANY_FREE_PORT = 0;

/** With no port given, it takes the default or, if that is in use, any other. */
export async function serve(port: number | undefined): Promise<void> {
  // Relative to the bundle in dist/node.
  const page = fileURLToPath(new URL('../web', import.meta.url));
  if (!existsSync(page)) throw new InputError(`${page}: the page is not built; run npm run build`);
  const server = createServer(sirv(page, { dev: true, etag: true }));
  const listen = (on: number): Promise<void> =>
    new Promise((resolve, reject) => {
      server.once('error', (error) => reject(new InputError(`port ${on}: ${systemCause(error) ?? error.message}`)));
      server.listen(on, LOOPBACK, resolve);
    });
  await (port === undefined ? listen(DEFAULT_PORT).catch(() => listen(ANY_FREE_PORT)) : listen(port));
  try {
    printLines([`pdp11-lab is at http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`]);
  } catch (error) {
    server.close();
    throw error;
  }
}
