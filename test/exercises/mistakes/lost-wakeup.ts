import type { Mistakes } from '../support.ts';

const WAIT =
  'const level = tools.splbio();\n    while (!(flagsOf(bp) & B_DONE)) yield* tools.sleep(bp);\n    tools.splx(level);';

export const lostWakeup: Mistakes = {
  'looks twice, with interrupts let in': {
    edits: [[WAIT, 'while (!(flagsOf(bp) & B_DONE))\nif (!(bp.b_flags & B_DONE)) yield* tools.sleep(bp);']],
    scenario: 'one read',
    story: /although its transfer is over.*so the wakeup was lost/,
    at: 'tools.sleep',
  },
  'tests and sleeps in one statement': {
    edits: [[WAIT, 'bp.b_flags & B_DONE || (yield* tools.sleep(bp));']],
    scenario: 'one read',
    story: /although its transfer is over.*so the wakeup was lost/,
    at: 'tools.sleep',
  },
  'holds interrupts off only after the first look': {
    edits: [
      [
        WAIT,
        'if (!(bp.b_flags & B_DONE)) {\nconst level = tools.splbio();\ndo yield* tools.sleep(bp);\nwhile (!(bp.b_flags & B_DONE));\ntools.splx(level);\n}',
      ],
    ],
    scenario: 'one read',
    story: /so the wakeup was lost/,
    at: 'tools.sleep',
  },
  'spins and never sleeps': {
    edits: [[WAIT, 'while (!(bp.b_flags & B_DONE)) {}']],
    scenario: 'one read',
    story: /this loop does not end/,
    at: 'while (!(bp',
    stopped: 'this loop does not end',
  },
  'does not wait at all': {
    edits: [[WAIT, '']],
    scenario: 'one read',
    story: /rule "not waited for"/,
    at: 'return bp',
    stopped: 'not waited for',
  },
  'leaves interrupts held off': {
    edits: [[WAIT, 'tools.splbio();\nwhile (!(bp.b_flags & B_DONE)) yield* tools.sleep(bp);']],
    scenario: 'one read',
    story: /bread must leave the priority as it found it/,
    at: 'return bp',
    stopped: 'must leave the priority',
  },
  'loses the error': {
    edits: [['return tools.geterror(bp);', 'return 0;']],
    scenario: 'a failed read',
    story: /The read of block 5 failed, and process A was not told/,
  },
};
