// Kills a machine at random moments while it writes, and checks that no write which was reported done is missing, and
// that a tape is still sound. The disk and tape controllers take turns.
// Usage: npm run kill-test [TIMES] [DEVICE]

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BLOCK_BYTES } from '../src/common/bytes.ts';
import { cylinderBytes, type DriveType } from '../src/devices/disk/drive-type.ts';
import { writeAbsoluteLoader } from '../src/formats/absolute-loader.ts';
import { blockAfter, readerOf, surveyOf } from '../src/formats/tape-image.ts';
import { assemble } from '../src/isa/assemble.ts';
import { Random } from '../src/lab/random.ts';
import { DRIVERS, type Driver, withDriver } from '../test/devices/drivers.ts';
import { CLI } from './bench/measure.ts';

const PLACES = 32;
const LONGEST_WAIT_MS = 120;
const ORIGIN = 0o1000;

/** Write N has N in its first and last words, and goes to place (N - 1) mod PLACES. A dot is printed when it is done. */
const writer = (moveTo: string): string => `mov #${ORIGIN}., sp | jsr pc, setup | clr r5
  pass: clr r4
  next: inc r5 | ${moveTo}
  mov buffer, r0 | mov r5, (r0) | add words, r0 | add words, r0 | mov r5, -(r0)
  jsr pc, write | jsr pc, await | movb #56, @#177566
  inc r4 | cmp r4, #${PLACES}. | blo next
  jsr pc, home | cmp r5, #60000. | blo pass
  1$: br 1$`;

/** A place on a disk is the first block of a cylinder, or with fixed heads of a track. */
const diskPlace = ({ cylinders }: DriveType): string => `mov r4, ${cylinders > 1 ? 'cyl' : 'head'}`;
/** On a tape it is a record. Their lengths vary up to 16 KB, so a new one lies across old ones and across the host's pages. */
const TAPE_PLACE = 'mov r5, r1 | mul #1235., r1 | bic #160000, r1 | inc r1 | mov r1, words';

/** The older of the writes at the two ends of these bytes. They differ if a kill came between the two sectors of an RL's block. */
const writeIn = (bytes: Buffer): number =>
  bytes.length > 0 ? Math.min(bytes.readUint16LE(0), bytes.readUint16LE(bytes.length - 2)) : 0;

function missingFromDisk(file: Buffer, type: DriveType, reported: number): number {
  const stride = cylinderBytes(type) / (type.cylinders > 1 ? 1 : type.heads);
  let missing = 0;
  for (let write = Math.max(1, reported - PLACES + 1); write <= reported; write++)
    if (writeIn(file.subarray(((write - 1) % PLACES) * stride).subarray(0, BLOCK_BYTES)) < write) missing++;
  return missing;
}

/** Writing over a tape gives up what follows, so only the latest pass counts. Its last write may not have been reported. */
function missingFromTape(file: Buffer, reported: number): number {
  const tape = readerOf(file);
  const found: number[] = [];
  for (let block = blockAfter(tape, 0); !('at' in block); block = blockAfter(tape, block.end))
    found.push(writeIn(file.subarray(block.data, block.data + block.length)));
  const first = Math.max(reported - (reported % PLACES) + 1, found[0] ?? 0);
  let missing = 0;
  for (let write = first; write <= reported; write++) if (found[write - first] !== write) missing++;
  return missing;
}

interface Counts {
  kills: number;
  writes: number;
  missing: number;
  unsound: number;
}

async function round(folder: string, driver: Driver, wait: number): Promise<Counts> {
  const unit = `${driver.device}0`;
  const type: DriveType | undefined = driver.types[0];
  const program = assemble(withDriver(writer(type ? diskPlace(type) : TAPE_PLACE), driver), { origin: ORIGIN });
  writeFileSync(join(folder, 'writer.lda'), writeAbsoluteLoader({ ...program, start: ORIGIN }));
  const setting = type ? `set ${unit} ${type.name}` : '';
  writeFileSync(join(folder, 'run.ini'), `${setting}\nattach ${unit} medium\nload writer.lda\ngo\n`);
  // The file stays the same one, so each round also shows that the dead process has kept no lock.
  writeFileSync(join(folder, 'medium'), '');
  const child = spawn(process.execPath, [CLI, 'do', 'run.ini'], { cwd: folder, stdio: ['ignore', 'pipe', 'inherit'] });
  let writes = 0;
  child.stdout.on('data', (dots: Buffer) => {
    writes += dots.length;
  });
  const closed = once(child, 'close');
  await Promise.race([once(child.stdout, 'data'), closed]);
  await sleep(wait);
  child.kill('SIGKILL');
  if ((await closed)[1] !== 'SIGKILL') throw new Error(`the machine that writes ${unit} ended by itself`);
  const file = readFileSync(join(folder, 'medium'));
  const missing = type ? missingFromDisk(file, type, writes) : missingFromTape(file, writes);
  return { kills: 1, writes, missing, unsound: !type && surveyOf(file).flaw ? 1 : 0 };
}

function summary(rounds: readonly Counts[]): string {
  const sum = (key: keyof Counts): number => rounds.reduce((total, counts) => total + counts[key], 0);
  return `${sum('kills')} kills, ${sum('writes')} writes reported done, ${sum('missing')} missing, ${sum('unsound')} tapes not sound`;
}

const times = Number(process.argv[2] ?? 200);
const drivers = DRIVERS.filter(({ device }) => device === (process.argv[3] ?? device));
const folder = mkdtempSync(join(tmpdir(), 'pdp11-lab-'));
try {
  if (drivers.length === 0) throw new Error(`the device is one of ${DRIVERS.map(({ device }) => device).join(', ')}`);
  const random = new Random(1975);
  const results = drivers.map((): Counts[] => []);
  for (let count = 0; count < times; count++) {
    const turn = count % drivers.length;
    results[turn].push(await round(folder, drivers[turn], random.below(LONGEST_WAIT_MS)));
  }
  const all = results.flat();
  console.log(summary(all));
  for (const [turn, { device }] of drivers.entries()) console.log(`  ${device}: ${summary(results[turn])}`);
  process.exitCode = all.length > 0 && all.every(({ missing, unsound }) => missing + unsound === 0) ? 0 : 1;
} finally {
  rmSync(folder, { recursive: true });
}
