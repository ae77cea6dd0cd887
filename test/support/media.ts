import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const MEDIA = process.env.PDP11_LAB_MEDIA || join(homedir(), '.cache', 'pdp11-lab-media');

export const V6_ROOT = 'unix-v6-root-bootable.rk05';
export const V6_SOURCES = 'unix-v6-src.rk05';

export const mediaPath = (name: string) => join(MEDIA, name);
export const readMedia = (name: string) => readFileSync(mediaPath(name));

/** Skips the test, with the reason, unless all of the images are there. */
export function needMedia(context: { skip(condition: boolean, note: string): void }, ...names: string[]) {
  const missing = names.filter((name) => !existsSync(mediaPath(name)));
  context.skip(missing.length > 0, `needs ${missing.join(', ')} in PDP11_LAB_MEDIA`);
}
