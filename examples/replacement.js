// Least frequently used: reuse the buffer whose block has had the fewest hits.
export default {
  replacements: [
    {
      name: 'lfu',
      // A buffer has been given a new block.
      filled(bp) {
        bp.hits = 0;
      },
      // The wanted block was in the cache.
      found(bp) {
        bp.hits += 1;
      },
      // `free` has the longest unused first, so a tie goes to that one. Try > in place of <.
      victim: (free) => free.reduce((best, bp) => (bp.hits < best.hits ? bp : best)),
    },
  ],
};
