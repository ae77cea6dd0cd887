// Reading and writing a file or a block device, a block at a time, through the cache.
import { BSIZE, type Buf } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { V6 } from '../../formats/unix-fs/layout.ts';
import type { Core } from '../core/core.ts';
import { Errno } from '../errno.ts';
import { bmap } from './block-map.ts';
import type { Inode } from './inode.ts';
import type { Io } from './io.ts';
import { sound } from './mount.ts';

const ZEROS = new Uint8Array(BSIZE);

/** Stops short at the end of the file. It supplies the next block, and the inode's ReadAhead decides whether to read it. */
export function* readi(core: Core, ip: Inode, io: Io): Task {
  const { bio } = core;
  const onDevice = ip.kind === 'block';
  if (io.remaining === 0) return;
  core.charge('transfer');
  ip.accessed = true;
  while (io.remaining > 0 && (onDevice || io.offset < ip.size)) {
    core.charge('transferBlock');
    const lblkno = Math.floor(io.offset / BSIZE);
    const within = io.offset % BSIZE;
    const length = Math.min(BSIZE - within, io.remaining, onDevice ? BSIZE : ip.size - io.offset);
    const fillsHoles = bio.profile.readFillsHoles && !ip.mount.readOnly;
    const { block, next } = onDevice ? { block: lblkno, next: lblkno + 1 } : yield* bmap(core, ip, lblkno, fillsHoles);
    if (block === 0 && !onDevice) io.give(ZEROS.subarray(0, length));
    else {
      const bp = sound(core, yield* ip.readAhead.read(onDevice ? ip.device : ip.mount.dev, lblkno, block, next));
      try {
        // The driver says that the device ends here.
        if (bp.b_resid > 0) return;
        io.give(bp.b_data.subarray(within, within + length));
      } finally {
        bio.brelse(bp);
      }
    }
    yield* core.breathe();
  }
}

/** A block that is only partly written will probably be written again soon, so every profile delays its write. */
export function* writei(core: Core, ip: Inode, io: Io): Task {
  const { bio, curproc } = core;
  const onDevice = ip.kind === 'block';
  const dev = onDevice ? ip.device : ip.mount.dev;
  core.charge('transfer');
  ip.accessed = ip.updated = true;
  while (io.remaining > 0 && curproc.u_error === 0) {
    core.charge('transferBlock');
    const lblkno = Math.floor(io.offset / BSIZE);
    const within = io.offset % BSIZE;
    const length = Math.min(BSIZE - within, io.remaining);
    if (!onDevice && ip.mount.readOnly) throw new Errno('EROFS');
    if (!onDevice && io.offset + length > V6.largestFile) throw new Errno('EFBIG');
    const block = onDevice ? lblkno : (yield* bmap(core, ip, lblkno, true)).block;
    const bp = length === BSIZE ? yield* bio.getblk(dev, block) : sound(core, yield* bio.bread(dev, block));
    bp.b_lblkno = lblkno;
    fill(core, bp, bp.b_data.subarray(within, within + length), io);
    const how = core.writePolicy ?? (within + length === BSIZE ? bio.profile.fullBlockWrite : 'bdwrite');
    if (how === 'bwrite') yield* bio.bwrite(bp);
    else bio[how](bp);
    if (!onDevice) ip.size = Math.max(ip.size, io.offset);
    yield* core.breathe();
  }
}

function fill(core: Core, bp: Buf, part: Uint8Array, io: Io): void {
  try {
    if (bp.b_resid > 0) throw new Errno('ENXIO');
    io.take(part);
  } catch (thrown) {
    core.bio.brelse(bp);
    throw thrown;
  }
}
