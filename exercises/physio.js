// Write physio: raw I/O, straight between a device and a process's memory, with no cache between them.
//
// physio(dev, rw, uio) carries out a whole request, and returns 0 or an error. rw is B_READ or B_WRITE.
//   - If the process may not use the memory of every segment, return EFAULT before anything is moved. A read from the
//     device writes to memory.
//   - Move each segment in turn, in pieces no longer than minphys allows. Start no transfer of 0 bytes.
//   - A piece's memory is locked for as long as its transfer lasts, so that the process is not moved or swapped out.
//   - A piece has moved b_bcount - b_resid bytes. Add them to uio_offset, and take them from uio_resid.
//   - Stop at a piece that fails, whatever its b_resid, and return its error. Stop too at one that is cut short by the
//     end of the device, which is no error.
//
// The request:
//   uio.uio_iov       the segments. Each has iov_base, an address in the process, and iov_len, in bytes. All but the
//                     last are a whole number of blocks. You may change them as you go
//   uio.uio_offset    where it begins on the device, in bytes; a block has tools.bsize of them
//   uio.uio_resid     the bytes still to move
//   uio.uio_space     the process's memory, which has:
//     useracc(base, length, toWrite)   whether the process may read those bytes or, with toWrite, write them
//     vslock(base, length)             locks them, and returns their physical address
//     vsunlock(base, length)           unlocks what one vslock locked
//
// A buf describes one transfer: b_dev, b_blkno, b_addr (physical), b_bcount, and B_BUSY | B_PHYS | rw in b_flags.
// Several processes may be in physio at once. You may make a new Buf for each, or have them take turns at one, as V6
// does: a process that finds B_BUSY sets B_WANTED and sleeps on the buf. The disk may interrupt between any two
// statements. At the end of each transfer it clears B_WANTED, and wakes all who sleep on the buf.
//
// The tools, as in tools.minphys(bp):
//   minphys(bp)             lowers b_bcount to what one transfer may move
//   strategy(bp)            starts a transfer
//   yield* biowait(bp)      sleeps until it is over, and returns its error or 0
//   yield* sleep(channel)   sleeps until a wakeup on the channel; interrupts come in meanwhile
//   wakeup(channel)         wakes every process that sleeps on it
//   splbio()                holds interrupts off, and returns the old priority
//   splx(level)             puts the old priority back
//
// To check it:              pdp11-lab exercise physio --check FILE
// To run programs on it:    pdp11-lab boot --module FILE --bio mine

import { B_BUSY, B_PHYS, B_READ, B_WANTED, Buf, EFAULT } from 'pdp11-lab/block';

function attach(tools) {
  const bp = new Buf('the raw buf');

  // This trusts the process, and is enough for one short request at a time.
  function* physio(dev, rw, uio) {
    const { iov_base, iov_len } = uio.uio_iov[0];
    bp.b_flags = B_BUSY | B_PHYS | rw;
    bp.b_dev = dev;
    bp.b_blkno = Math.floor(uio.uio_offset / tools.bsize);
    bp.b_bcount = iov_len;
    bp.b_addr = uio.uio_space.vslock(iov_base, iov_len);
    tools.strategy(bp);
    yield* tools.biowait(bp);
    uio.uio_space.vsunlock(iov_base, iov_len);
    uio.uio_offset += iov_len;
    uio.uio_resid -= iov_len;
    return 0;
  }

  return { physio };
}

export default { blockLayers: [{ name: 'mine', attach }] };
