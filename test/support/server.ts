import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import { SYSTEMS } from '../../src/guests/catalogue.ts';
import { CATALOGUE_MEDIA } from '../../tools/media.ts';
import { readMedia } from './media.ts';

/** A server on loopback for the length of a test. Gives its address. */
export async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export { CATALOGUE_MEDIA };

/** Stands in for the catalogue's repositories. */
export function mirror() {
  return serve((request, response) => {
    const pack = SYSTEMS.flatMap(({ packs }) => packs).find(({ path }) => request.url.endsWith(`/${path}`));
    response
      .writeHead(pack ? 200 : 404, { 'access-control-allow-origin': '*' })
      .end(pack && readMedia(CATALOGUE_MEDIA[pack.name] ?? pack.name));
  });
}
