// Write breada: read a block, and start to read the next, so that it is in the cache by the time it is wanted.
//
// breada(dev, blkno, rablkno, ...further) returns the buffer of block blkno, busy and with the block in it. It also
// starts to read block rablkno, and then each of `further`. A 0 among those stands for no block.
//   - If the wanted block has to be read, its read is started first.
//   - The other reads are started before you sleep for the wanted block, so that the disk goes straight on to them.
//     That holds too if the wanted block is already on its way, from an earlier call.
//   - The caller never waits for a block that is read ahead, and is not told if that read fails.
//   - A block that is in the cache, or on its way there, is not read again.
//   - Every buffer that you take, but the one that you return, must be given back.
//
// To read into a buffer that you own, set B_READ in b_flags and tools.bsize in b_bcount, and call strategy. If you set
// B_ASYNC as well, the buffer is no longer yours: it is released when its read ends. While you sleep, other processes
// run, and may bring any block into the cache or change it.
//
// The tools, as in tools.incore(dev, blkno):
//   incore(dev, blkno)         whether the block has a buffer, free or busy; it never sleeps
//   yield* getblk(dev, blkno)  returns the block's buffer, for you to own; it has the block's data only if B_DONE is
//                              set in b_flags. It sleeps while that buffer is busy, or while none is free
//   strategy(bp)               starts a transfer
//   yield* biowait(bp)         sleeps until the transfer is over, and reports its error to the process
//   brelse(bp)                 gives a buffer back
//   yield* bread(dev, blkno)   getblk, and then a read and a wait if they are needed
//
// To check it:              pdp11-lab exercise breada --check FILE
// To run programs on it:    pdp11-lab boot --module FILE --bio mine

import { B_ASYNC, B_DONE, B_READ } from 'pdp11-lab/block';

function attach(tools) {
  // This reads nothing ahead.
  function* breada(dev, blkno, rablkno, ...further) {
    return yield* tools.bread(dev, blkno);
  }

  return { breada };
}

export default { blockLayers: [{ name: 'mine', attach }] };
