// Find a lost wakeup. These three routines nearly always work, but in one order of events a process sleeps for ever.
// Find the race and mend it, without breaking anything else.
//
// A wakeup is not remembered: it wakes those who are asleep on its channel at that moment, and nobody else. A process
// keeps the processor until it sleeps, but the disk may interrupt between any two statements, unless splbio holds it
// off. When a transfer ends, the interrupt sets B_DONE, and calls brelse if the buffer has B_ASYNC, or else wakeup(bp).
//
//   bread(dev, blkno)   returns the block's buffer, busy and with the block in it
//   biowait(bp)         sleeps until the buffer's transfer is over, and returns its error or 0
//   brelse(bp)          gives a buffer back, and wakes whoever waits for it or for any free one
//
// In bp.b_flags:
//   B_BUSY    it has an owner            B_WANTED  a process sleeps until it is released
//   B_DONE    its transfer is over       B_READ    the transfer is a read
//   B_ERROR   its transfer failed        B_ASYNC   nobody waits for its transfer
//
// The tools, as in tools.strategy(bp):
//   yield* getblk(dev, blkno)  returns the block's buffer, busy; it has the block's data only if B_DONE is set
//   strategy(bp)               starts a transfer
//   geterror(bp)               returns the transfer's error or 0, and reports an error to the process
//   rehash(bp, NODEV, 0)       makes a buffer hold no block
//   free.addNewest(bp)         puts it on the free list
//   free.wanted                getblk sets it, and sleeps on `free`, when no buffer is free
//   yield* sleep(channel)      sleeps until a wakeup on the channel; interrupts come in meanwhile, at any priority
//   wakeup(channel)            wakes every process that sleeps on it
//   splbio()                   holds interrupts off, and returns the old priority
//   splx(level)                puts the old priority back
//
// To check it:              pdp11-lab exercise lost-wakeup --check FILE
// To run programs on it:    pdp11-lab boot --module FILE --bio mine

import { B_ASYNC, B_BUSY, B_DONE, B_ERROR, B_READ, B_WANTED, NODEV } from 'pdp11-lab/block';

function attach(tools) {
  /** The flags, read while no interrupt can change them. */
  function flagsOf(bp) {
    const level = tools.splbio();
    const flags = bp.b_flags;
    tools.splx(level);
    return flags;
  }

  function* bread(dev, blkno) {
    const bp = yield* tools.getblk(dev, blkno);
    if (flagsOf(bp) & B_DONE) return bp;
    bp.b_flags |= B_READ;
    bp.b_bcount = tools.bsize;
    tools.strategy(bp);
    yield* biowait(bp);
    return bp;
  }

  function* biowait(bp) {
    while (!(flagsOf(bp) & B_DONE)) {
      const level = tools.splbio();
      yield* tools.sleep(bp);
      tools.splx(level);
    }
    return tools.geterror(bp);
  }

  function brelse(bp) {
    const flags = flagsOf(bp);
    if (flags & B_WANTED) tools.wakeup(bp);
    if (flags & B_ERROR) tools.rehash(bp, NODEV, 0);
    const level = tools.splbio();
    bp.b_flags &= ~(B_BUSY | B_WANTED | B_ASYNC);
    tools.free.addNewest(bp);
    tools.splx(level);
    if (tools.free.wanted) {
      tools.free.wanted = false;
      tools.wakeup(tools.free);
    }
  }

  return { bread, biowait, brelse };
}

export default { blockLayers: [{ name: 'mine', attach }] };
