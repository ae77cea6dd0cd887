// What a large disk costs to attach, save, restore and detach, which must follow what is on it and not its size.
import { closeSync, openSync, statSync, truncateSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { nextSeed } from '../../src/common/seed.ts';
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { RA81 } from '../../src/devices/uda/drives.ts';
import { copyImages, dialogueNamed, missingFor } from './devices.ts';
import { inScratchFolder, measureOurs } from './measure.ts';

const SIZE = capacity(RA81);
const PIECE_BYTES = 1024 * 1024;
const LAP = 'echo <lap>\nset quiet\n';

/** A file of an RA81's size, of which the first `used` bytes are not zeros. They pack to about a half. */
function writeImage(path: string, used: number): void {
  const descriptor = openSync(path, 'w');
  const piece = new Int32Array(PIECE_BYTES / 4);
  for (let offset = 0, random = 1; offset < SIZE; offset += PIECE_BYTES) {
    for (let index = 0; index < piece.length && offset < used; index++) {
      random = nextSeed(random);
      piece[index] = (random >> 4) & 0x0f0f0f0f;
    }
    writeSync(descriptor, offset < used ? piece : piece.fill(0), 0, Math.min(PIECE_BYTES, SIZE - offset));
  }
  closeSync(descriptor);
}

function writeSparse(path: string): void {
  writeFileSync(path, '');
  truncateSync(path, SIZE);
}

const WAYS = [
  { name: 'writable', switches: '', options: [] },
  { name: 'read-only', switches: '-r ', options: [] },
  { name: 'with --discard', switches: '', options: ['--discard'] },
];
const IMAGES = [
  { name: 'as an empty file', make: (path: string) => writeFileSync(path, ''), ways: WAYS },
  { name: 'as a sparse file', make: writeSparse, ways: WAYS },
  { name: 'as real zeros', make: (path: string) => writeImage(path, 0), ways: WAYS },
  { name: 'with 10 MB in use', make: (path: string) => writeImage(path, 10e6), ways: WAYS.slice(0, 1) },
  { name: 'full', make: (path: string) => writeImage(path, SIZE), ways: WAYS.slice(0, 1) },
];

/** Runs `before`, and then gives each command's time and the peak memory of the whole process. */
async function timed(folder: string, before: string, commands: string[], options: string[] = []): Promise<string> {
  writeFileSync(join(folder, 'run.ini'), `${before}\n${LAP}${commands.map((each) => `${each}\n${LAP}`).join('')}`);
  const dialogue = [before, ...commands].map(() => ({ awaited: '<lap>', keys: '' }));
  const { laps, megabytes } = await measureOurs(['do', 'run.ini', ...options], folder, dialogue);
  const times = commands.map((each, index) => `${each.split(' ')[0]} ${(laps[index + 1] - laps[index]).toFixed(2)} s`);
  return `${times.join(', ')}, ${megabytes.toFixed(0)} MB`;
}

const restoring = async (folder: string): Promise<string> =>
  `a snapshot of ${Math.round(statSync(join(folder, 's')).size / 1000)} KB; ${await timed(folder, '', ['restore s'])}`;

async function v7OnRp06(folder: string): Promise<string> {
  const script = dialogueNamed('v7-install-rp06').replace(/^quit\n/m, '');
  if (missingFor(script).length > 0) return `skipped, needs ${missingFor(script).join(', ')}`;
  copyImages(script, folder);
  const installed = await timed(folder, `${script}detach tm0`, ['save s', 'back 1000000', 'travel now']);
  return `${installed}; ${await restoring(folder)}`;
}

export async function* benchLargeDisks(pattern: RegExp): AsyncGenerator<string> {
  for (const image of IMAGES.filter(({ name }) => pattern.test(`RA81 ${name}`))) {
    yield* await inScratchFolder(async (folder) => {
      const rows: string[] = [];
      image.make(join(folder, 'disk'));
      for (const { name, switches, options } of image.ways) {
        const commands = [`attach ${switches}rq0 disk`, 'step 9', 'save s', 'detach rq0'];
        const used = await timed(folder, 'set rq0 ra81\ndeposit 1000 777\ndeposit pc 1000', commands, options);
        rows.push(`RA81 ${image.name}, ${name}: ${used}; ${await restoring(folder)}`);
      }
      return rows;
    });
  }
  if (pattern.test('V7')) yield `V7, just installed on an RP06: ${await inScratchFolder(v7OnRp06)}`;
}
