// A program makes a small file each second, and removes an old one. The power may fail at any moment
// with the same chance. What a cut would leave changes only when a write reaches the platter or a file is closed, so
// the pack is examined at each of those, and the result is weighted by the time until the next.

import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { wordAt } from '../../common/words.ts';
import { checkFileSystem } from '../../formats/unix-fs/check.ts';
import { inodePlace, V6 } from '../../formats/unix-fs/layout.ts';
import { mkfs } from '../../formats/unix-fs/mkfs.ts';
import { type FileInode, Volume } from '../../formats/unix-fs/volume.ts';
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

/** Decoding inodes is most of the cost of examining a pack, so they are kept for as long as `decoded` is. */
class ExaminedVolume extends Volume {
  constructor(
    bytes: Uint8Array,
    private readonly decoded: Map<number, FileInode>,
  ) {
    super(bytes, V6);
  }

  override inode(number: number): FileInode {
    const inode = this.decoded.get(number) ?? super.inode(number);
    this.decoded.set(number, inode);
    return inode;
  }
}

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

/** What a cut would leave, from `since` until the next state. */
interface State {
  readonly since: number;
  readonly damaged: boolean;
  readonly lost: number;
}

/** Cuts fall between the closing of the first file and of the last. */
export function powerCut(point: Point, context: RunContext): Readings {
  const started = startProgram(point, context, PROGRAM, [
    mkfs({ blocks: BLOCKS, inodes: 64, interleave: point.interleave }).bytes,
  ]);
  const pack = started.session.machine.mediumIn('rk1');
  const states: State[] = [];
  const inodes = new Map<number, FileInode>();
  let [closed, endedAt] = [0, 0];
  const examine = (since: number, knownDamaged?: boolean): void => {
    const volume = new ExaminedVolume(pack.subarray(0, BLOCKS * BLOCK_BYTES), inodes);
    const damaged = knownDamaged ?? checkFileSystem(volume).problems.some(({ severity }) => severity === 'damage');
    states.push({ since, damaged, lost: lost(volume, closed) });
  };
  started.session.onTrace((event) => {
    if (event.type !== 'rk.done' || event.function !== 'write' || event.drive !== 1) return;
    for (const number of inodes.keys()) if (inodePlace(V6, number).block === event.block) inodes.delete(number);
    if (closed > 0 && closed < FILES) examine(event.t);
  });
  runToMarks(started, FILES, (_, now) => {
    endedAt = now;
    if (++closed < FILES) examine(now, states.at(-1)?.damaged);
  });
  const mean = (of: (state: State) => number): number =>
    states.reduce((sum, state, index) => sum + of(state) * ((states[index + 1]?.since ?? endedAt) - state.since), 0) /
    (endedAt - states[0].since);
  return {
    cuts: states.length,
    damaged: mean(({ damaged }) => (damaged ? 100 : 0)),
    meanLost: mean((state) => state.lost),
    worstLost: Math.max(...states.map((state) => state.lost)),
  };
}
