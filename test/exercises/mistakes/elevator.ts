import type { Mistakes } from '../support.ts';

const CANDIDATES = 'const candidates = ahead.length > 0 ? ahead : waiting;';

export const elevator: Mistakes = {
  'takes the nearest': {
    edits: [[CANDIDATES, 'const candidates = waiting;']],
    scenario: 'a near request behind',
    story: /going up at cylinder 50, and turned back to 45 while 90 lay ahead/,
  },
  'goes back to the lowest': {
    edits: [
      [
        CANDIDATES,
        'if (ahead.length === 0) return waiting.reduce((a, b) => (b.cylinder < a.cylinder ? b : a));\nconst candidates = ahead;',
      ],
    ],
    scenario: 'on the way down',
    story: /went from cylinder 90 to 20, straight past the request for 60/,
  },
  'always prefers to go up': {
    edits: [[' * head.direction', '']],
    scenario: 'a request behind on the way down',
    story: /going down at cylinder 70, and turned back to 80 while 40 lay ahead/,
  },
  'leaves a request on its cylinder behind': {
    edits: [['>= 0', '> 0']],
    scenario: 'the same cylinder',
    story: /left cylinder 50 for 90, although another request had been waiting there/,
  },
  'keeps one direction for every drive': {
    edits: [
      ['function choose', 'let direction = 1;\nfunction choose'],
      ['head.direction', 'direction'],
      [CANDIDATES, `if (ahead.length === 0) direction = -direction;\n${CANDIDATES}`],
    ],
    scenario: 'two drives',
    story: /turned back/,
  },
  'never turns': {
    edits: [[CANDIDATES, 'const candidates = ahead;']],
    scenario: 'a near request behind',
    story: /chose something that is not a waiting request/,
    at: 'return candidates',
    stopped: 'not a waiting request',
  },
  'returns the cylinder for the request': {
    edits: [['[0];', '[0].cylinder;']],
    scenario: 'one request',
    story: /keeps moving the arm and serves no request/,
    at: 'return candidates',
    stopped: 'serves no request',
  },
};
