// The historical images, which are not part of the project.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const MEDIA = process.env.PDP11_LAB_MEDIA || join(homedir(), '.cache', 'pdp11-lab-media');

export const V6_ROOT = 'unix-v6-root-bootable.rk05';
export const V6_SOURCES = 'unix-v6-src.rk05';
export const V6_MANUALS = 'unix-v6-doc.rk05';

/** The catalogue's downloads that the folder of images has under another name. */
export const CATALOGUE_MEDIA: Readonly<Record<string, string>> = {
  'v6root.rk05': 'unix-v6-root.rk05',
  'v6src.rk05': V6_SOURCES,
  'v6doc.rk05': V6_MANUALS,
  'v5root.rk05': 'unix-v5.rk05',
};

export const mediaPath = (name: string): string => join(MEDIA, name);
export const hasMedia = (name: string): boolean => existsSync(mediaPath(name));
export const readMedia = (name: string): Buffer => readFileSync(mediaPath(name));
