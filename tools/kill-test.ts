// Kills a machine at random moments while it writes, and checks that no write which was reported done is missing.
// Usage: npm run kill-test [TIMES]

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BLOCK_BYTES } from '../src/common/bytes.ts';
import { writeAbsoluteLoader } from '../src/formats/absolute-loader.ts';
import { assemble } from '../src/isa/assemble.ts';
import { Random } from '../src/lab/random.ts';
import { CLI } from './bench/measure.ts';

const TRACKS = 400;
const LONGEST_WAIT_MS = 120;

/** Write number N fills the first block of track N mod 400 with N. A dot is printed when it is done. */
const WRITER = `
  . = 1000
start: clr r0
  clr r1
next: inc r0
  mov r0, @#2000
  mov #2000, @#177410
  mov #-400, @#177406
  mov r1, @#177412
  mov #4003, @#177404
1$: tstb @#177404
  bpl 1$
  movb #56, @#177566
  add #20, r1
  cmp r1, #${TRACKS * 16}.
  blo next
  clr r1
  cmp r0, #60000.
  blo next
2$: br 2$
  .end start`;

/** How many writes were reported, and how many of those the file lacks. */
async function round(folder: string, wait: number): Promise<[number, number]> {
  const pack = join(folder, 'pack');
  // The file stays the same one, so each round also shows that the dead process has kept no lock.
  writeFileSync(pack, '');
  const child = spawn(process.execPath, [CLI, 'do', 'run.ini'], { cwd: folder, stdio: ['ignore', 'pipe', 'inherit'] });
  let reported = 0;
  child.stdout.on('data', (dots: Buffer) => {
    reported += dots.length;
  });
  const closed = once(child, 'close');
  await Promise.race([once(child.stdout, 'data'), closed]);
  await sleep(wait);
  child.kill('SIGKILL');
  if ((await closed)[1] !== 'SIGKILL') throw new Error('the machine ended by itself');
  const bytes = readFileSync(pack);
  let missing = 0;
  for (let write = Math.max(1, reported - TRACKS + 1); write <= reported; write++) {
    const block = bytes.subarray(((write - 1) % TRACKS) * 12 * BLOCK_BYTES).subarray(0, BLOCK_BYTES);
    const found = block.length === BLOCK_BYTES ? block.readUint16LE(0) : 0;
    if (found < write || block.readUint16LE(BLOCK_BYTES - 2) !== found) missing++;
  }
  return [reported, missing];
}

const times = Number(process.argv[2] ?? 200);
const folder = mkdtempSync(join(tmpdir(), 'pdp11-lab-'));
try {
  writeFileSync(join(folder, 'writer.lda'), writeAbsoluteLoader(assemble(WRITER)));
  writeFileSync(join(folder, 'run.ini'), 'attach rk0 pack\nload writer.lda\ngo\n');
  const random = new Random(1975);
  let [writes, lost] = [0, 0];
  for (let count = 0; count < times; count++) {
    const [reported, missing] = await round(folder, random.below(LONGEST_WAIT_MS));
    writes += reported;
    lost += missing;
  }
  console.log(`${times} kills, ${writes} writes reported done, ${lost} missing`);
  process.exitCode = lost > 0 || writes === 0 ? 1 : 0;
} finally {
  rmSync(folder, { recursive: true });
}
