import type { Mistakes } from '../support.ts';

export const physio: Mistakes = {
  'does not check the addresses': {
    edits: [['if (!uio.uio_iov.every(usable)) return EFAULT;', '']],
    scenario: 'a bad address',
    story: /vslock was given memory that the process may not write.*ask useracc first/,
    at: 'vslock',
  },
  'has the direction of useracc the wrong way round': {
    edits: [['rw === B_READ', 'rw !== B_READ']],
    scenario: 'read-only memory',
    story: /returned EFAULT to process A, and not 0/,
  },
  "gives the device the process's own address": {
    edits: [['bp.b_addr = space.vslock(', 'bp.b_addr = iov_base + done;\nspace.vslock(']],
    scenario: 'one block',
    story: /rule "not locked".*the physical address that vslock returned/,
    at: 'strategy(bp)',
    stopped: 'not locked',
  },
  'moves every piece to the first block': {
    edits: [['bp.b_blkno = Math', 'if (done === 0) bp.b_blkno = Math']],
    scenario: 'a long read',
    story: /rule "raw piece"/,
    at: 'strategy(bp)',
    stopped: 'raw piece',
  },
  'takes the offset for the block': {
    edits: [['uio.uio_offset / bsize', 'uio.uio_offset']],
    scenario: 'one block',
    story: /rule "raw piece"/,
    at: 'strategy(bp)',
    stopped: 'raw piece',
  },
  'unlocks before it waits': {
    edits: [
      ['space.vsunlock(iov_base + done, bp.b_bcount);', ''],
      ['const error =', 'space.vsunlock(iov_base + done, bp.b_bcount);\nconst error ='],
    ],
    scenario: 'one block',
    story: /rule "not waited for"/,
    at: 'vsunlock',
    stopped: 'not waited for',
  },
  'leaves memory locked after an error': {
    edits: [['space.vsunlock', 'if (error) return error;\nspace.vsunlock']],
    scenario: 'a piece fails',
    story: /must call vsunlock for each vslock, even after an error/,
    at: 'return result',
  },
  'does not release the buf after an error': {
    edits: [['    release();', 'if (!result) release();']],
    scenario: 'a piece fails',
    story: /Process A sleeps for ever on the raw buf.*has not released it/,
    at: 'sleep(bp)',
  },
  'counts what was asked and not what was moved': {
    edits: [['bp.b_bcount - bp.b_resid', 'bp.b_bcount']],
    scenario: 'a piece fails',
    story: /left uio_resid at 1024 for process A, and not at 2048/,
  },
  'shares the buf without taking turns': {
    edits: [['yield* acquire();', '']],
    scenario: 'two processes',
    story: /Process B was stopped.*rule "transfer in progress"/,
    at: 'strategy(bp)',
    stopped: 'transfer in progress',
  },
  'takes its turn with interrupts let in': {
    edits: [
      ['const level = splbio();', ''],
      ['splx(level);', ''],
    ],
    scenario: 'two processes',
    story: /Process B sleeps for ever on the raw buf.*so the wakeup was lost/,
    at: 'sleep(bp)',
  },
  'looks only at b_resid for an error': {
    edits: [['error || bp.b_resid', 'bp.b_resid']],
    scenario: 'an error and no b_resid',
    story: /physio returned 0 to process A, and not EIO/,
  },
};
