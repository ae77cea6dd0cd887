// The cases of interrupts.test.ts. A new device needs a row here.
//
//   prepare    leaves the device idle, and in the same state each time
//   begin      sets the events going
//   handler    counts them in `ends`, `first` and `second`; `expected` has the totals
//   again      a further command, whose end counts in `ends`. The handler calls `more` when it could be given.
//
// A case is over in `lasts` milliseconds. `heldAtMost` keeps the program from holding so long that hardware would lose
// events. `active` is for a driver's note that it has a command under way.
import { MILLISECOND } from '../../src/unibus/clock.ts';
import { tapeImage } from './support.ts';

export const PLACES = ['before', 'entering', 'leaving'];

const polled = (status: string) => `tstb @#${status} | bpl .-4`;

/** Counts the end of the command under way, or goes to 9$ if that has not come. */
const ended = (status: string) => `tst active | beq 1$ | tstb @#${status} | bpl 9$ | clr active | inc ends | 1$:`;

/** Counts the attentions of drives 0 and 1, and clears just those that it has seen. */
const attentions = (register: string) =>
  `movb @#${register}, r0 | movb r0, @#${register} | asr r0 | adc first | asr r0 | adc second`;

const rkSeek = (address: string, go = '111') =>
  `mov #${address}, @#177412 | mov #${go}, @#177404 | ${polled('177404')}`;
const RK_READ = 'inc active | mov #40002, @#177412 | mov #-400, @#177406 | mov #20000, @#177410 | mov #105, @#177404';
const rk = {
  device: 'rk',
  units: ['rk0', 'rk1', 'rk2'],
  vectors: [0o220],
  prepare: `${rkSeek('0', '11')} | ${rkSeek('20000', '11')} | bit #100, @#177400 | beq .-6`,
  // As in Unix V4, SCP alone says which kind of interrupt this is.
  handler: `bit #20000, @#177404 | bne 1$ | inc ends | clr active | br 3$
    1$: bit #160000, @#177400 | bne 2$ | inc first | br 3$
    2$: inc second
    3$: jsr pc, more`,
  again: RK_READ,
};

const RL_READ = 'mov #2, @#174404 | mov #-200, @#174406 | mov #20000, @#174402 | mov #114, @#174400';
const rl = { device: 'rl', units: ['rl0'], vectors: [0o160], handler: 'inc ends | jsr pc, more' };

const rpOrder = (unit: number, cylinder: number, go: string) =>
  `mov #${unit}, @#176710 | mov #${cylinder}, @#176734 | mov #3, @#176706 | movb #${go}, @#176700`;
const RP_READ = `inc active | mov #-400, @#176702 | mov #20000, @#176704 | ${rpOrder(2, 0, '171')}`;
const rp = {
  device: 'rp',
  units: ['rp0', 'rp1', 'rp2'],
  vectors: [0o254],
  prepare: `${[0, 1].map((unit) => `${rpOrder(unit, 0, '5')} | ${polled('176712')}`).join('\n')} | mov #7, @#176716`,
  handler: `${ended('176700')} ${attentions('176716')}
    mov #2, @#176710 | movb #100, @#176700 | jsr pc, more | 9$:`,
  again: RP_READ,
};

const rrSeek = (unit: number, cylinder: number, enables = '20000') =>
  `mov #${cylinder}, @#176722 | mov #${unit}*400+${enables}+11, @#176714 | ${polled('176714')}`;
const RR_READ = `inc active | clr @#176722 | mov #2, @#176724 | mov #-400, @#176716 | mov #20000, @#176720
  mov #21105, @#176714`;
const rr = {
  device: 'rr',
  units: ['rr0', 'rr1', 'rr2'],
  vectors: [0o254],
  prepare: `${[0, 1].map((unit) => `${rrSeek(unit, 0, '0')} | tst @#176710 | bpl .-4`).join('\n')} | mov #3, @#176710`,
  handler: `${ended('176714')} jsr pc, more | 9$: ${attentions('176710')} | bisb #40, @#176715`,
  again: RR_READ,
};

const RF_READ = 'mov #100, @#177466 | mov #-40, @#177462 | mov #20000, @#177464 | mov #105, @#177460';

/** Rings of two descriptors each, with vector 154. */
const rq = {
  device: 'rq',
  units: ['rq0', 'rq1'],
  vectors: [0o154],
  data: `steps: .word 104433, rings, 0, 1
    .blkw 2 | rings: .blkw 10 | next: .word 0
    .word 60, 0 | unit0: .word 0, 0, 0, 0, 11 | .blkw 13
    .word 60, 0 | unit1: .word 0, 0, 1, 0, 11 | .blkw 13
    .word 60, 0 | reply: .blkw 30`,
};
const rqSend = (index: number, packet: string, flags: string) =>
  `mov #${packet}, rings+10+<4*${index}> | mov #${flags}, rings+12+<4*${index}> | tst @#172150`;

const tmOrder = (go: string) => `inc active | mov #-20, @#172524 | mov #20000, @#172526 | mov #${go}, @#172522`;
const tm = {
  device: 'tm',
  units: ['tm0', 'tm1'],
  image: tapeImage(16, 16, 16),
  vectors: [0o224],
  prepare: `${tmOrder('3')} | ${polled('172522')} | bit #1, @#172520 | beq .-6`,
  lasts: 600,
  again: tmOrder('103'),
};

/** A device that interrupts when it is ready for another character. */
function sending(device: string, status: string, vector: number, others = {}) {
  const again = `movb #12, @#${status}+2`;
  const begin = `${again} | bis #100, @#${status}`;
  const handler = `tstb @#${status} | bpl 1$ | inc ends | jsr pc, more | 1$:`;
  return { device, title: 'output', vectors: [vector], begin, handler, again, expected: { ends: 1 }, ...others };
}

const typed = (device) => device.terminals[0].type([1, 2]);
/** A character comes, and later the carrier changes. */
function dialled({ terminals: [terminal] }, { bus: { clock } }) {
  const change = clock.timer('modem', () => {
    terminal.connected = !terminal.connected;
  });
  terminal.type([1]);
  clock.schedule(change, clock.now + 100 * MILLISECOND);
}

const DZ_LINES = 'mov #17030, @#160102 | mov #17031, @#160102';

export const CASES = [
  { ...rk, title: 'a seek', begin: rkSeek('0'), expected: { ends: 1, first: 1 } },
  {
    ...rk,
    title: 'two seeks',
    begin: `${rkSeek('40', '11')} | ${rkSeek('20040')}`,
    expected: { ends: 1, first: 1, second: 1 },
  },
  {
    ...rk,
    title: 'a seek beside a read',
    begin: `${rkSeek('600', '11')} | ${RK_READ}`,
    expected: { ends: 1, first: 1 },
  },
  {
    ...rl,
    title: 'a read, and then status',
    begin: RL_READ,
    again: 'mov #3, @#174404 | mov #104, @#174400',
    expected: { ends: 1 },
  },
  {
    ...rl,
    title: 'a seek, and then a read',
    begin: 'mov #1, @#174404 | mov #106, @#174400',
    again: RL_READ,
    expected: { ends: 1 },
  },
  {
    ...rp,
    title: 'a seek and a search',
    begin: `${rpOrder(0, 1, '5')} | ${rpOrder(1, 1, '131')}`,
    expected: { first: 1, second: 1 },
  },
  {
    ...rp,
    title: 'a seek beside a read',
    begin: `${rpOrder(0, 20, '5')} | ${RP_READ}`,
    expected: { ends: 1, first: 1 },
  },
  {
    ...rp,
    title: 'a seek during a read',
    begin: `${rpOrder(0, 0, '5')} | ${RP_READ}`,
    expected: { ends: 1, first: 1 },
  },
  { ...rr, title: 'two seeks', begin: `${rrSeek(0, 1)} | ${rrSeek(1, 2)}`, expected: { first: 1, second: 1 } },
  { ...rr, title: 'a seek beside a read', begin: `${rrSeek(0, 1)} | ${RR_READ}`, expected: { ends: 1, first: 1 } },
  {
    device: 'rf',
    title: 'a read',
    units: ['rf0'],
    vectors: [0o204],
    begin: RF_READ,
    handler: 'inc ends | jsr pc, more',
    again: RF_READ,
    expected: { ends: 1 },
  },
  {
    ...rq,
    title: 'the steps of start-up',
    begin: 'mov #steps+2, r2 | mov #104633, @#172152',
    handler: 'inc ends | mov (r2)+, @#172152',
    expected: { ends: 3 },
  },
  {
    ...rq,
    title: 'the transitions of both rings',
    prepare: `mov #4000, r1 | mov #steps, r2 | 1$: bit r1, @#172152 | beq 1$ | mov (r2)+, @#172152 | asl r1 | bpl 1$
      clr next | mov #reply, rings | mov #140000, rings+2 | mov #reply, rings+4 | mov #140000, rings+6`,
    begin: `${rqSend(0, 'unit0', '140000')} | ${rqSend(1, 'unit1', '100000')}`,
    handler: `tst rings-4 | beq 1$ | clr rings-4 | inc first
      1$: clr rings-2
      2$: mov next, r0 | tst rings+2(r0) | bmi 3$ | inc ends | mov #140000, rings+2(r0) | mov #4, r1 | xor r1, next
      jsr pc, more | br 2$
      3$:`,
    again: rqSend(0, 'unit0', '100000'),
    expected: { ends: 2, first: 1 },
  },
  { ...tm, title: 'a read', begin: tmOrder('103'), handler: 'inc ends | jsr pc, more', expected: { ends: 1 } },
  {
    ...tm,
    title: 'a rewind',
    // `second` is 1 until the rewind is known to be over.
    begin: `inc second | ${tmOrder('117')}`,
    handler: `${ended('172522')} tst second | beq 2$ | bit #2, @#172520 | bne 2$ | clr second | inc first
      2$: jsr pc, more | 9$:`,
    expected: { ends: 1, first: 1 },
  },
  {
    ...tm,
    title: 'a read while another drive rewinds',
    begin: `mov #17, @#172522 | ${polled('172522')} | ${tmOrder('503')}`,
    handler: 'inc ends | jsr pc, more',
    again: tmOrder('503'),
    expected: { ends: 1 },
  },
  {
    device: 'clk',
    title: 'ticks',
    vectors: [0o100],
    begin: 'mov #100, @#177546',
    handler: 'inc ends',
    // A tick that comes while the last is still waiting is lost.
    places: ['entering', 'leaving'],
    heldAtMost: 40,
    lasts: 60,
    expected: { ends: 3 },
  },
  {
    device: 'pclk',
    title: 'repeated overflows',
    vectors: [0o104],
    begin: 'mov #144, @#172542 | mov #111, @#172540',
    handler: 'inc ends | tst @#172540 | bpl 1$ | inc ends | 1$:',
    heldAtMost: 2.5,
    lasts: 4.5,
    expected: { ends: 4 },
  },
  {
    device: 'pclk',
    title: 'one overflow',
    vectors: [0o104],
    begin: 'mov #12, @#172542 | mov #101, @#172540',
    handler: 'inc ends | jsr pc, more',
    again: 'mov #2, @#172542 | mov #101, @#172540',
    expected: { ends: 1 },
  },
  sending('tt', '177564', 0o64),
  {
    device: 'tt',
    title: 'input',
    vectors: [0o60],
    keys: (console) => console.type([1, 2]),
    begin: 'mov #100, @#177560',
    handler: 'tstb @#177560 | bpl 1$ | add @#177562, ends | 1$:',
    expected: { ends: 3 },
  },
  sending('lpt', '177514', 0o200, { units: ['lpt'] }),
  sending('ptp', '177554', 0o74, { units: ['ptp'] }),
  {
    device: 'ptr',
    title: 'input',
    units: ['ptr'],
    image: Uint8Array.of(1, 1),
    vectors: [0o70],
    begin: 'mov #101, @#177550',
    handler: 'add @#177552, ends | jsr pc, more',
    again: 'inc @#177550',
    expected: { ends: 1 },
  },
  sending('dli', '176504', 0o304),
  {
    device: 'dli',
    title: 'input, where an overrun counts as the character that it lost',
    vectors: [0o300],
    keys: typed,
    begin: 'mov #100, @#176500',
    handler: 'tstb @#176500 | bpl 1$ | inc ends | tst @#176502 | bpl 1$ | inc ends | 1$:',
    expected: { ends: 2 },
  },
  {
    device: 'dli',
    title: 'a character, and a change of carrier',
    vectors: [0o300],
    keys: dialled,
    begin: 'mov #140, @#176500',
    handler: 'mov @#176500, r0 | bpl 1$ | inc first | 1$: tstb r0 | bpl 2$ | inc ends | tst @#176502 | 2$:',
    expected: { ends: 1, first: 1 },
  },
  sending('dci', '174004', 0o304, { lasts: 300 }),
  {
    device: 'dci',
    title: 'input, where an overrun counts as the character that it lost',
    vectors: [0o300],
    keys: typed,
    begin: 'mov #100, @#174000',
    handler: 'mov @#174000, r0 | bpl 1$ | inc ends | 1$: tstb r0 | bpl 2$ | inc ends | tst @#174002 | 2$:',
    lasts: 300,
    expected: { ends: 2 },
  },
  {
    device: 'dci',
    title: 'a character, and a change of carrier',
    vectors: [0o300],
    keys: dialled,
    begin: 'mov #100, @#174000',
    handler: 'mov @#174000, r0 | bpl 1$ | inc first | 1$: tstb r0 | bpl 2$ | inc ends | tst @#174002 | 2$:',
    expected: { ends: 1, first: 1 },
  },
  {
    device: 'dz',
    title: 'input on two lines',
    vectors: [0o300],
    prepare: DZ_LINES,
    keys: ({ terminals }) => [terminals[0].type([1, 2]), terminals[1].type([1])],
    begin: 'mov #140, @#160100',
    handler: 'mov @#160102, r0 | bpl 2$ | bit #400, r0 | bne 1$ | inc first | br 2$ | 1$: inc second | 2$:',
    expected: { first: 2, second: 1 },
  },
  {
    device: 'dz',
    title: 'output on two lines',
    vectors: [0o304],
    prepare: DZ_LINES,
    begin: 'mov #3, @#160104 | mov #40040, @#160100',
    // Each line is given three characters.
    handler: `mov @#160100, r0 | bpl 2$ | mov #first, r1 | mov #1, r2 | bit #400, r0 | beq 1$ | tst (r1)+ | asl r2
      1$: movb r0, @#160106 | inc (r1) | cmp (r1), #3 | blo 2$ | bic r2, @#160104 | 2$:`,
    expected: { first: 3, second: 3 },
  },
];
