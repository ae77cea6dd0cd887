// Processes take turns at one buf.
import { B_BUSY, B_PHYS, B_READ, B_WANTED, Buf, EFAULT } from 'pdp11-lab/block';

function attach({ bsize, minphys, strategy, biowait, sleep, wakeup, splbio, splx }) {
  const bp = new Buf('the raw buf');

  function* acquire() {
    const level = splbio();
    while (bp.b_flags & B_BUSY) {
      bp.b_flags |= B_WANTED;
      yield* sleep(bp);
    }
    bp.b_flags = B_BUSY;
    splx(level);
  }

  function release() {
    if (bp.b_flags & B_WANTED) wakeup(bp);
    bp.b_flags = 0;
  }

  function* move(dev, rw, uio) {
    const space = uio.uio_space;
    for (const { iov_base, iov_len } of uio.uio_iov) {
      for (let done = 0; done < iov_len; done += bp.b_bcount) {
        bp.b_flags = (bp.b_flags & B_WANTED) | B_BUSY | B_PHYS | rw;
        bp.b_dev = dev;
        bp.b_blkno = Math.floor(uio.uio_offset / bsize);
        bp.b_bcount = iov_len - done;
        minphys(bp);
        bp.b_addr = space.vslock(iov_base + done, bp.b_bcount);
        strategy(bp);
        const error = yield* biowait(bp);
        space.vsunlock(iov_base + done, bp.b_bcount);
        const moved = bp.b_bcount - bp.b_resid;
        uio.uio_offset += moved;
        uio.uio_resid -= moved;
        if (error || bp.b_resid > 0) return error;
      }
    }
    return 0;
  }

  function* physio(dev, rw, uio) {
    const usable = ({ iov_base, iov_len }) => uio.uio_space.useracc(iov_base, iov_len, rw === B_READ);
    if (!uio.uio_iov.every(usable)) return EFAULT;
    yield* acquire();
    const result = yield* move(dev, rw, uio);
    release();
    return result;
  }

  return { physio };
}

export default { blockLayers: [{ name: 'mine', attach }] };
