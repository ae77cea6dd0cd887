import type { Mistakes } from '../support.ts';

export const rk11: Mistakes = {
  'puts the block number in RKDA': {
    edits: [['(track << 4) | (bp.b_blkno % 12)', 'bp.b_blkno']],
    scenario: 'other tracks',
    story: /RKDA names sector 12, and a track has only 12/,
    at: 'IDE | GO',
    stopped: 'the registers say',
  },
  'forgets the drive': {
    edits: [['(minor(bp.b_dev) << 13) | ', '']],
    scenario: 'two drives',
    story:
      /the registers say to read 512 bytes at block 30 of drive 0.*the request is to read 512 bytes at block 30 of drive 1/,
    at: 'IDE | GO',
    stopped: 'of drive 1',
  },
  'forgets the top bits of the address': {
    edits: [[' | extension', '']],
    scenario: 'memory above 64 KB',
    story: /memory address 000000.*memory address 200000/,
    at: 'IDE | GO',
    stopped: 'the registers say',
  },
  'counts bytes for words': {
    edits: [['-(bp.b_bcount >> 1)', '-bp.b_bcount']],
    scenario: 'one read',
    story: /the registers say to read 1024 bytes/,
    at: 'IDE | GO',
    stopped: 'the registers say',
  },
  'always moves one block': {
    edits: [['-(bp.b_bcount >> 1)', '-256']],
    scenario: 'raw transfers',
    story: /say to read 512 bytes.*the request is to read 100 bytes/,
    at: 'IDE | GO',
    stopped: 'has not managed',
  },
  'forgets IDE': {
    edits: [[' | IDE | GO', ' | GO']],
    scenario: 'one read',
    story: /a transfer needs IDE in RKCS together with GO/,
    at: 'extension | GO',
    stopped: 'needs IDE',
  },
  'starts a request while the controller is busy': {
    edits: [['if (queue.length === 1) start();', 'start();']],
    scenario: 'two processes',
    story: /Process B was stopped.*the controller is busy/,
    at: 'write(RKDA',
    stopped: 'the controller is busy',
  },
  'does not start the next request': {
    edits: [['if (queue.length > 0) start();', '']],
    scenario: 'two processes',
    story: /Process B sleeps for ever, waiting for its read of block 9.*a request that waits must be started/,
    stopped: 'deadlock',
  },
  'never holds the interrupt off': {
    edits: [
      ['const level = splbio();', ''],
      ['splx(level);', ''],
    ],
    scenario: 'two processes',
    story: /finishes a command just as process B comes to line \d+\. Process B was stopped.*the controller is busy/,
    at: 'write(RKDA',
  },
  'takes RDY to mean that it has no request': {
    edits: [
      [
        'function start() {\n    const [bp] = queue;',
        'let active;\nfunction start(bp = queue.shift()) {\nactive = bp;',
      ],
      ['if (queue.length === 1) start();', 'if (read(RKCS) & 0o200) start();'],
      ['return start();\n      queue[0]', 'return start(active);\nactive'],
      ['biodone(queue.shift());', 'biodone(active);'],
    ],
    scenario: 'two processes',
    story: /with the interrupt held off\. Process A sleeps for ever, waiting for its read of block 5/,
  },
  'does not look for errors': {
    edits: [['read(RKCS) & ERR', 'false']],
    scenario: 'a soft error',
    story: /biodone was called without B_ERROR, but the controller has not managed to read/,
    at: 'biodone(queue',
    stopped: 'has not managed',
  },
  'does not reset the controller': {
    edits: [['write(RKCS, RESET | GO);', '']],
    scenario: 'a hard error',
    story: /ended with B_ERROR, but could have been done.*with the controller reset/,
  },
  'shares ten tries among all requests': {
    edits: [['    failures = 0;', '']],
    scenario: 'ten tries for each',
    story: /The read of block 6 ended with B_ERROR.*ten tries of its own/,
  },
  'never gives up': {
    edits: [['++failures < 10', 'true']],
    scenario: 'a bad block',
    story: /still trying after 50 failures in a row/,
    stopped: 'it must give up',
  },
  'lets a block number run over into the drive': {
    edits: [['outside || ', '']],
    scenario: 'far beyond the end',
    story: /the registers say to write 512 bytes at block 56 of drive 1/,
    at: 'IDE | GO',
  },
  'touches the buf after biodone': {
    edits: [['biodone(queue.shift());', 'biodone(queue[0]);\nqueue.shift().b_resid = 0;']],
    scenario: 'one read',
    story: /The interrupt was stopped.*rule "use after biodone"/,
    at: 'b_resid = 0',
    stopped: 'use after biodone',
  },
  'overwrites the flags': {
    edits: [['queue[0].b_flags |= B_ERROR', 'queue[0].b_flags = B_ERROR']],
    scenario: 'a bad block',
    story: /must leave the other flags as they are/,
    at: 'biodone(queue',
    stopped: 'must leave the other flags',
  },
  'refuses good writes': {
    edits: [['if (outside ||', 'if (!(bp.b_flags & B_READ) || outside ||']],
    scenario: 'a write',
    story: /The write of block 7 ended with B_ERROR.*There was nothing wrong with it/,
    stopped: 'gave up a good request, whose data would be lost',
  },
  'has one drive too few': {
    edits: [['> 7', '>= 7']],
    scenario: 'the first block of the last drive',
    story: /The read of block 0 of drive 7 ended with B_ERROR/,
  },
};
