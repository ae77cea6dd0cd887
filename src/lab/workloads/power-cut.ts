// A program makes a small file each second, and removes an old one. After each write that reaches the platter,
// the pack is examined as if the power had failed at that moment.

import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { wordAt } from '../../common/words.ts';
import { checkFileSystem } from '../../formats/unix-fs/check.ts';
import { V6 } from '../../formats/unix-fs/layout.ts';
import { mkfs } from '../../formats/unix-fs/mkfs.ts';
import { Volume } from '../../formats/unix-fs/volume.ts';
import type { Readings } from '../measures.ts';
import type { Point } from '../parameters.ts';
import { type RunContext, runToMarks, startProgram } from './setup.ts';

const BLOCKS = 300;
const FILES = 120;
/** A file is removed when it is this many files old. */
const KEPT = 40;
/** One whole block, which V6 writes at once, and a part of another, which it delays. */
const FILE_BYTES = 700;

const PROGRAM = `
        sys $mount
        .word rk1, mnt, 0
        sys $chdir
        .word mnt
        mov #names, r4
        mov #1, r3
next:   mov r3, data
        mov r3, data+${FILE_BYTES - 2}.
        mov r4, 1$
        sys $creat
1$:     .word 0, 666
        mov r0, r5
        sys $write
        .word data, ${FILE_BYTES}.
        mov r5, r0
        sys $close
        mark.
        mov r4, 2$
        sub #${4 * KEPT}., 2$
        cmp r3, #${KEPT}.
        blos 3$
        sys $unlink
2$:     .word 0
3$:     mov #1, r0
        sys $sleep
        add #4, r4
        inc r3
        br next
names:  ${Array.from({ length: FILES + 1 }, (_, index) => `.asciz "${String(index + 1).padStart(3, '0')}"`).join('\n')}
rk1:    .asciz "/dev/rk1"
mnt:    .asciz "/mnt"
        .even
data:   .blkb ${FILE_BYTES}.`;

/** How many of the files that the program has closed, and has not removed, cannot be read back right. */
function lost(volume: Volume, closed: number): number {
  const wanted = Array.from({ length: Math.min(closed, KEPT) }, (_, index) => closed - index);
  const readable = <Result>(read: () => Result): Result | undefined => {
    try {
      return read();
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  const entries = readable(() => volume.children(volume.lookup('/'))) ?? [];
  return wanted.filter((file) => {
    const entry = entries.find(({ name }) => Number(name) === file);
    const bytes = entry && readable(() => volume.contents(volume.inode(entry.number)));
    return !(bytes?.length === FILE_BYTES && wordAt(bytes, 0) === file && wordAt(bytes, FILE_BYTES - 2) === file);
  }).length;
}

export function powerCut(point: Point, context: RunContext): Readings {
  const session = startProgram(point, context, PROGRAM, [
    mkfs({ blocks: BLOCKS, inodes: 64, interleave: point.interleave }).bytes,
  ]);
  const pack = session.machine.mediumIn('rk1');
  const cuts: { damaged: boolean; lost: number }[] = [];
  let closed = 0;
  session.onTrace((event) => {
    if (event.type !== 'rk.done' || event.function !== 'write' || event.drive !== 1) return;
    const volume = new Volume(pack.subarray(0, BLOCKS * BLOCK_BYTES), V6);
    cuts.push({
      damaged: checkFileSystem(volume).problems.some(({ severity }) => severity === 'damage'),
      lost: lost(volume, closed),
    });
  });
  runToMarks(session, FILES, () => closed++);
  const losses = cuts.map((cut) => cut.lost);
  return {
    cuts: cuts.length,
    ...(cuts.length > 0 && {
      damaged: (100 * cuts.filter(({ damaged }) => damaged).length) / cuts.length,
      meanLost: losses.reduce((sum, each) => sum + each, 0) / cuts.length,
      worstLost: Math.max(...losses),
    }),
  };
}
