// Write getblk and brelse: the two routines that hand out the cache's buffers, and take them back.
//
// A buffer holds one block of a disk. The cache is also a lock: a block has at most one buffer, and a buffer at most
// one owner. A buffer with no owner is on the free list, where it still holds its block.
//
// getblk(dev, blkno) returns the block's buffer, busy and off the free list. It does not read the block.
//   - If the block has a buffer, that is the one, with its flags kept. While it is busy, sleep.
//   - If not, reuse a free buffer, with no flag left but B_BUSY. While none is free, sleep.
//   - A dirty buffer must be written before it is reused.
//   - With NODEV for dev, the caller wants any buffer, for scratch use. `find` then finds nothing.
//
// brelse(bp) puts a buffer at the end of the free list, without B_BUSY, B_WANTED or B_ASYNC.
//   - It wakes whoever waits for this buffer, and whoever waits for any free one.
//   - After B_ERROR the data is not the block's, so the buffer must hold no block.
//
// A process keeps the processor until it sleeps, and by the time it wakes anything may have changed. The disk may
// interrupt between any two statements, unless splbio holds it off. When a transfer ends, the interrupt sets B_DONE.
// Then it calls brelse if the buffer has B_ASYNC; or else it clears B_WANTED, and wakes all who sleep on the buffer.
//
// In bp.b_flags:
//   B_BUSY    it has an owner            B_WANTED  a process sleeps until it is released
//   B_DONE    its data is valid          B_DELWRI  dirty: changed, and not yet written
//   B_ERROR   its transfer failed        B_ASYNC   nobody waits for its transfer
//
// The tools, as in tools.find(dev, blkno):
//   find(dev, blkno)        the buffer that holds the block, busy or free; or null
//   victim(dev, blkno)      the free buffer to reuse, still on the free list; or null if none is free
//   rehash(bp, dev, blkno)  gives a buffer to another block, or with NODEV to none; it changes no flag
//   free.remove(bp)         takes a buffer off the free list
//   free.addNewest(bp)      puts it at the end
//   free.wanted             for you to set while a process sleeps for a free buffer
//   bawrite(bp)             starts to write a buffer that you have taken, and releases it when that is over
//   yield* sleep(channel)   sleeps until a wakeup on the channel: a buffer, or `free`; interrupts come in meanwhile
//   wakeup(channel)         wakes every process that sleeps on it; with none asleep, it does nothing
//   splbio()                holds interrupts off, and returns the old priority
//   splx(level)             puts the old priority back
//
// To check it:              pdp11-lab exercise getblk --check FILE
// To run programs on it:    pdp11-lab boot --module FILE --bio mine

import { B_ASYNC, B_BUSY, B_DELWRI, B_ERROR, B_WANTED, NODEV } from 'pdp11-lab/block';

function attach(tools) {
  // This is enough for one process that never wants a block twice, and never writes.
  function* getblk(dev, blkno) {
    const bp = tools.victim(dev, blkno);
    tools.free.remove(bp);
    bp.b_flags = B_BUSY;
    tools.rehash(bp, dev, blkno);
    return bp;
  }

  function brelse(bp) {
    bp.b_flags &= ~B_BUSY;
    tools.free.addNewest(bp);
  }

  return { getblk, brelse };
}

export default { blockLayers: [{ name: 'mine', attach }] };
