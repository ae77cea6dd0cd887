// Reading and writing a file or a block device, a block at a time, through the cache. Follows V6's rdwri.c.
import { BSIZE, type Buf, errorOf } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { V6 } from '../../formats/unix-fs/layout.ts';
import type { Core } from '../core/core.ts';
import { Errno } from '../errno.ts';
import { bmap } from './block-map.ts';
import type { Inode } from './inode.ts';
import type { Io } from './io.ts';
import { mapInCore } from './map-in-core.ts';

const ZERO_BLOCK = new Uint8Array(BSIZE);
/** An offset from here up is negative: a seek has gone back past the start. bmap refuses it. */
const FIRST_NEGATIVE_OFFSET = 2 ** 31;

/**
 * Reads until `io` is satisfied or the file ends. For each block: bmap finds it on the disk, the cache reads it, the
 * wanted bytes are copied out, and the buffer is released. A block device needs no bmap, and has no size.
 *
 * As in V6, a block that cannot be read is copied like any other before the error is reported. So the offset moves past it.
 */
export function* readi(core: Core, ip: Inode, io: Io): Task {
  const { bio } = core;
  const onDevice = ip.kind === 'block';
  const dev = onDevice ? ip.device : ip.mount.dev;
  const map = (other: number): number => (onDevice ? other : mapInCore(bio, ip, other));
  if (io.remaining === 0) return;
  core.charge('transfer');
  ip.accessed = true;
  while (io.remaining > 0 && (onDevice || io.offset < ip.size || io.offset >= FIRST_NEGATIVE_OFFSET)) {
    core.charge('transferBlock');
    const lblkno = Math.floor(io.offset / BSIZE);
    const offsetInBlock = io.offset % BSIZE;
    const length = Math.min(BSIZE - offsetInBlock, io.remaining, onDevice ? BSIZE : ip.size - io.offset);
    // V6 allocates a missing block even on a read. V7 leaves the hole, which reads as zeros.
    const fillsHoles = bio.profile.readFillsHoles && !ip.mount.readOnly;
    const { block, next } = onDevice ? { block: lblkno, next: lblkno + 1 } : yield* bmap(core, ip, lblkno, fillsHoles);
    if (block === 0 && !onDevice) io.copyOut(ZERO_BLOCK.subarray(0, length));
    else {
      // This calls bread or, if the file is being read in order, breada, which starts on block `next` as well.
      const bp = yield* ip.readAhead.read(dev, lblkno, block, next, map);
      try {
        if (isPastTheEnd(bp)) return;
        io.copyOut(bp.b_data.subarray(offsetInBlock, offsetInBlock + length));
        checkError(bp);
      } finally {
        bio.brelse(bp);
      }
    }
    yield* core.yieldToHost();
  }
}

/** Writes all of `io`, a block at a time, allocating blocks and growing the file as needed. */
export function* writei(core: Core, ip: Inode, io: Io): Task {
  const { bio, curproc } = core;
  const onDevice = ip.kind === 'block';
  const dev = onDevice ? ip.device : ip.mount.dev;
  core.charge('transfer');
  ip.accessed = ip.updated = true;
  while (io.remaining > 0 && curproc.u_error === 0) {
    core.charge('transferBlock');
    const lblkno = Math.floor(io.offset / BSIZE);
    const offsetInBlock = io.offset % BSIZE;
    const length = Math.min(BSIZE - offsetInBlock, io.remaining);
    if (!onDevice && ip.mount.readOnly) throw new Errno('EROFS');
    if (!onDevice && io.offset + length > V6.largestFile) throw new Errno('EFBIG');
    const block = onDevice ? lblkno : (yield* bmap(core, ip, lblkno, true)).block;
    // A block that is about to be overwritten whole need not be read first.
    const bp = length === BSIZE ? yield* bio.getblk(dev, block) : yield* bio.bread(dev, block);
    bp.b_lblkno = lblkno;
    try {
      if (isPastTheEnd(bp)) throw new Errno('ENXIO');
      io.copyIn(bp.b_data.subarray(offsetInBlock, offsetInBlock + length));
      checkError(bp);
    } catch (thrown) {
      // Nothing is written, but as in V6 the file grows to the offset that was reached.
      bio.brelse(bp);
      if (!onDevice) ip.size = Math.max(ip.size, io.offset);
      throw thrown;
    }
    // A block that has not been filled to its end will probably be written again soon, so its write is delayed.
    const how = core.writePolicy ?? (offsetInBlock + length === BSIZE ? bio.profile.fullBlockWrite : 'bdwrite');
    if (how === 'bwrite') yield* bio.bwrite(bp);
    else bio[how](bp);
    if (!onDevice) ip.size = Math.max(ip.size, io.offset);
    yield* core.yieldToHost();
  }
}

/** A read that moved too little without an error has met the end of the device. */
function isPastTheEnd(bp: Buf): boolean {
  return bp.b_resid > 0 && !errorOf(bp);
}

function checkError(bp: Buf): void {
  if (errorOf(bp)) throw new Errno(errorOf(bp));
}
