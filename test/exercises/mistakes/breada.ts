import type { Mistakes } from '../support.ts';

const AHEAD = 'for (const block of ahead) yield* prefetch(dev, block);';

export const breada: Mistakes = {
  'starts the block ahead first': {
    edits: [
      [AHEAD, ''],
      ['const bp = incore', `${AHEAD}\nconst bp = incore`],
    ],
    scenario: 'one block ahead',
    story: /asked for block 6, then block 5, but should have been asked for block 5, then block 6/,
  },
  'reads ahead only once the wanted block has come': {
    edits: [[AHEAD, `if (bp) yield* biowait(bp);\n${AHEAD}`]],
    scenario: 'the wanted block is slow',
    story: /When block 5 arrived, the read of block 6 had not been started/,
  },
  'waits for the block ahead': {
    edits: [
      ['else start(next, B_READ | B_ASYNC);', 'else {\nstart(next, B_READ);\nyield* biowait(next);\nbrelse(next);\n}'],
    ],
    scenario: 'the block ahead is slow',
    story: /went on sleeping until block 6 had come too/,
    at: 'biowait(next)',
  },
  'forgets B_ASYNC': {
    edits: [['B_READ | B_ASYNC', 'B_READ']],
    scenario: 'one block ahead',
    story: /buffer 1 \(block 6\) has not come back to the free list/,
    stopped: 'deadlock',
  },
  'forgets B_READ': {
    edits: [['B_READ | B_ASYNC', 'B_ASYNC']],
    scenario: 'one block ahead',
    story: /rule "stray write".*a read needs B_READ/,
    at: 'strategy(bp)',
    stopped: 'stray write',
  },
  'reads block 0 ahead': {
    edits: [['if (block === 0) return;', '']],
    scenario: 'nothing ahead',
    story: /A rablkno of 0 means that nothing is to be read ahead/,
  },
  'sleeps for a busy block ahead': {
    edits: [['if (incore(dev, block)) return;', '']],
    scenario: 'the block ahead is busy',
    story: /The caller waits only for the block that it wants/,
    at: 'getblk(dev, block)',
  },
  'sleeps for a wanted block that is on its way': {
    edits: [['incore(dev, blkno) ? null : ', '']],
    scenario: 'the wanted block is on its way',
    story: /When block 6 arrived, the read of block 7 had not been started/,
  },
  'trusts incore across a sleep': {
    edits: [['if (next.b_flags & B_DONE) brelse(next);\n    else ', '']],
    scenario: 'the block ahead comes meanwhile',
    story: /rule "dirty data lost" on buffer 0 \(dev 0\/1, block 6\)/,
    at: 'strategy(bp)',
  },
  'calls bread for a buffer that it has already': {
    edits: [['if (!bp) return yield* bread', 'return yield* bread']],
    scenario: 'one block ahead',
    story: /sleeps for ever on buffer 0 \(block 5\).*so it waits for itself/,
    at: 'bread(dev',
    stopped: 'deadlock',
  },
  'does not wait for the wanted block': {
    edits: [['yield* biowait(bp);', '']],
    scenario: 'one block ahead',
    story: /rule "not waited for"/,
    at: 'return bp',
    stopped: 'not waited for',
  },
  'takes a buffer for the block ahead, and starts no read': {
    edits: [['else start(next, B_READ | B_ASYNC);', '']],
    scenario: 'one block ahead',
    story: /buffer 1 \(block 6\) has not come back to the free list/,
    stopped: 'deadlock',
  },
};
