// Each dialogue in test/dialogues/devices beside SIMH, in alternating pairs.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { RK05 } from '../../src/devices/rk/rk05.ts';
import { hasMedia, mediaPath } from '../media.ts';
import { describeRuns, HAS_SIMH, inScratchFolder, type Measure, measureOurs, measureSimh } from './measure.ts';
import { awaitedIn, beyondSimh, forSimh } from './simh.ts';

const DIALOGUES = new URL('../../test/dialogues/devices/', import.meta.url);
/** A dialogue is run up to this many times, but not again once it has taken this many seconds in all. */
const Pairs = { most: 3, seconds: 12 } as const;

const isBlank = (image: string): boolean => image.startsWith('blank.');
export const dialogueNamed = (name: string): string => readFileSync(new URL(`${name}.ini`, DIALOGUES), 'utf8');
export const imagesOf = (script: string): string[] =>
  Array.from(script.matchAll(/^attach (?:-\w+ )*\w+ (\S+)$/gm), ([, image]) => image);
export const missingFor = (script: string): string[] =>
  imagesOf(script).filter((image) => !isBlank(image) && !hasMedia(image));

/** A blank disk begins with one block of zeros. Given an empty file, SIMH would stop to ask about a bad-block table. */
export function copyImages(script: string, folder: string): void {
  for (const image of imagesOf(script)) {
    const size = image === 'blank.rk05' ? capacity(RK05) : /\.r[lp]0\d$/.test(image) ? 512 : 0;
    if (isBlank(image)) writeFileSync(join(folder, image), new Uint8Array(size));
    else copyFileSync(mediaPath(image), join(folder, image));
  }
}

async function compare(name: string, folder: string): Promise<string> {
  const script = dialogueNamed(name);
  const missing = missingFor(script);
  if (missing.length > 0) return `${name}: skipped, needs ${missing.join(', ')}`;
  const simh = forSimh(script);
  const obstacle = beyondSimh(script);
  writeFileSync(join(folder, 'ours.ini'), script);
  writeFileSync(join(folder, 'simh.ini'), simh.script);
  const [ours, theirs]: Measure[][] = [[], []];
  const spent = (): number => [...ours, ...theirs].reduce((sum, { seconds }) => sum + seconds, 0);
  while (ours.length < Pairs.most && spent() < Pairs.seconds) {
    copyImages(script, folder);
    ours.push(await measureOurs(['do', 'ours.ini'], folder, awaitedIn(script)));
    copyImages(script, folder);
    if (HAS_SIMH && !obstacle) theirs.push(await measureSimh('simh.ini', folder, simh.dialogue));
  }
  return `${name}: ${describeRuns(ours, theirs)}${HAS_SIMH && obstacle ? `; SIMH cannot run it: ${obstacle}` : ''}`;
}

export async function* benchDevices(pattern: RegExp): AsyncGenerator<string> {
  if (!HAS_SIMH) yield 'SIMH (the command pdp11) is not installed, so there is nothing to compare with.';
  const names = readdirSync(DIALOGUES).map((file) => file.replace(/\.ini$/, ''));
  for (const name of names.filter((each) => pattern.test(each)))
    yield await inScratchFolder((folder) => compare(name, folder));
}
