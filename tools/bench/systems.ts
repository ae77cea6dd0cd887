// Each system in the catalogue: how long `get` takes without the download, and what the system costs at its prompt.
import { createHash } from 'node:crypto';
import { copyFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import catalogue from '../../disks/catalogue.json' with { type: 'json' };
import { hasMedia, mediaPath, readMedia } from '../media.ts';
import { inScratchFolder, measureOurs } from './measure.ts';
import { ESCAPE } from './simh.ts';

/** The time at the prompt, of which the last few seconds are measured. */
const IDLE_MS = 10_000;

/** The names of the historical images by their sha256, since the catalogue has other names for some. */
function mediaBySum(): Map<string, string> {
  const names = hasMedia('.') ? readdirSync(mediaPath('.')).filter((name) => statSync(mediaPath(name)).isFile()) : [];
  return new Map(names.map((name) => [createHash('sha256').update(readMedia(name)).digest('hex'), name]));
}

async function benchSystem(name: string, folder: string): Promise<string> {
  const got = await measureOurs(['get', name, '--from', '.'], folder, [{ awaited: 'Start it with', keys: '' }]);
  const booted = await measureOurs(['boot', name], folder, [
    { awaited: '\n# ', keys: `${ESCAPE}quit\n`, pause: IDLE_MS },
  ]);
  const cost = `${booted.megabytes.toFixed(0)} MB, idles at ${(100 * booted.lastLoad).toFixed(1)}% of a core`;
  return `get ${got.seconds.toFixed(1)} s, ${got.megabytes.toFixed(0)} MB; to its first prompt ${booted.seconds.toFixed(2)} s, ${cost}`;
}

export async function* benchSystems(pattern: RegExp): AsyncGenerator<string> {
  const media = mediaBySum();
  for (const { name, packs } of catalogue.systems.filter((system) => pattern.test(system.name))) {
    yield await inScratchFolder(async (folder) => {
      for (const pack of packs) {
        const image = media.get(pack.sha256);
        if (!image) return `${name}: skipped, needs ${pack.name}`;
        copyFileSync(mediaPath(image), join(folder, pack.name));
      }
      return `${name}: ${await benchSystem(name, folder)}`;
    });
  }
}
