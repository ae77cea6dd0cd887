import type { Mistakes } from '../support.ts';

export const getblk: Mistakes = {
  'never holds interrupts off': {
    edits: [
      ['const level = splbio();', ''],
      ['splx(level);', ''],
    ],
    scenario: 'a busy buffer',
    story: /sleeps for ever on buffer 0 \(block 5\).*has been released.*so the wakeup was lost/,
    at: 'sleep(found)',
  },
  'lets interrupts in before it sleeps for a free buffer': {
    edits: [
      ['free.wanted = true;', 'splx(0);\nfree.wanted = true;'],
      ['sleep(free);', 'sleep(free);\nsplbio();'],
    ],
    scenario: 'every buffer is being written',
    story: /sleeps for ever on the free list.*a buffer is free.*so the wakeup was lost/,
    at: 'sleep(free)',
  },
  'takes a busy buffer after one sleep': {
    edits: [['yield* sleep(found);\n      return null;', 'yield* sleep(found);\n      return take(found);']],
    scenario: 'three want one block',
    story: /Process B was stopped.*rule "not free"/,
    at: 'free.remove',
    stopped: 'not free',
  },
  'does not see that a buffer has changed its block': {
    edits: [
      [
        'yield* sleep(found);\n      return null;',
        'yield* sleep(found);\n      return found.b_flags & B_BUSY ? null : take(found);',
      ],
    ],
    scenario: 'a buffer changes its block',
    story: /rule "wrong block".*after a sleep, a buffer may hold another/,
    at: 'return bp',
  },
  'does not look again after it has slept for a free buffer': {
    edits: [
      [
        'const spare = victim(dev, blkno);\n    if (!spare) {',
        'let spare;\n    while (!(spare = victim(dev, blkno))) {',
      ],
      ['sleep(free);\n      return null;', 'sleep(free);'],
    ],
    scenario: 'two wait for the same new block',
    story: /Process D was stopped.*rule "two buffers"/,
    at: 'rehash(spare',
    stopped: 'two buffers',
  },
  'reuses a dirty buffer': {
    edits: [['spare.b_flags & B_DELWRI', 'false']],
    scenario: 'a dirty victim',
    story: /rule "dirty data lost" on buffer 0/,
    at: 'rehash(spare',
    stopped: 'dirty data lost',
  },
  'keeps the flags of the last block': {
    edits: [['spare.b_flags = B_BUSY;', '']],
    scenario: 'reusing a buffer',
    story: /rule "stale data"/,
    at: 'return bp',
    stopped: 'stale data',
  },
  'clears the flags of a block that it has found': {
    edits: [['bp.b_flags |= B_BUSY;', 'bp.b_flags = B_BUSY;']],
    scenario: 'a cache hit',
    story: /Block 5 was read from the disk again, although buffer 0 had it already/,
    stopped: 'dirty data lost',
  },
  'never sets B_WANTED': {
    edits: [['found.b_flags |= B_WANTED;', '']],
    scenario: 'a write under way',
    story: /Process A sleeps for ever on buffer 0.*must know that somebody waits/,
    at: 'sleep(found)',
    stopped: 'in sleep at mine.ts:',
  },
  'does not wake those who wait for any buffer': {
    edits: [['if (free.wanted) wakeup(free);', '']],
    scenario: 'no free buffer',
    story: /Process C sleeps for ever on the free list.*although a buffer is free/,
    at: 'sleep(free)',
    stopped: 'a free buffer at mine.ts:',
  },
  'releases to the front of the free list': {
    edits: [['addNewest', 'addOldest']],
    scenario: 'least recently used',
    story: /Block 5 was read from the disk twice.*a released one goes last/,
  },
  'keeps a block whose read failed': {
    edits: [['if (bp.b_flags & B_ERROR) rehash(bp, NODEV, 0);', '']],
    scenario: 'a failed read',
    story: /rule "stale data".*whose transfer failed holds no block/,
    at: 'return bp',
  },
  'clears every flag on release': {
    edits: [['bp.b_flags &= ~(B_BUSY | B_WANTED | B_ASYNC);', 'bp.b_flags &= 0o2;']],
    scenario: 'a dirty block is wanted',
    story: /rule "dirty data lost"/,
    at: 'addNewest',
    stopped: 'dirty data lost',
  },
  'forgets splx': {
    edits: [['splx(level);', '']],
    scenario: 'one read',
    story: /getblk must leave the priority as it found it/,
    at: 'return bp',
    stopped: 'must leave the priority',
  },
  'clears a buffer before it is written': {
    edits: [['take(spare);', 'take(spare).b_data.fill(0);']],
    scenario: 'a dirty victim',
    story: /rule "data changed"/,
    at: 'bawrite(spare)',
    stopped: 'data changed',
  },
  'clears a buffer as it is released': {
    edits: [['free.addNewest(bp);', 'free.addNewest(bp);\nbp.b_data.fill(0);']],
    scenario: 'one read',
    story: /rule "data changed"/,
    at: 'fill(0)',
    stopped: 'data changed',
  },
  'waits for a buffer that it has just taken': {
    edits: [['return spare;', 'if (blkno > 6) yield* sleep(spare);\nreturn spare;']],
    scenario: 'reusing a buffer',
    story: /sleeps for ever on buffer 0 \(block 7\).*so it waits for itself/,
    at: 'sleep(spare)',
    stopped: 'deadlock',
  },
};
