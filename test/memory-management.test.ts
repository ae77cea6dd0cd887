import { expect, test } from 'vitest';
import { Rig } from './support/rig.ts';

const KERNEL_DATA_PAGE = 0o10;
const USER_PAGE = 0o60;
const WHOLE_PAGE = 0o77400;
const READ_WRITE = WHOLE_PAGE | 6;

/** The kernel's page 0 and I/O page are where they are without relocation; `pages` gives PAR and PDR for others. */
function mapped(pages: Record<number, [number, number]>, source: string, model = '11/45') {
  const rig = new Rig(model);
  rig.machine.setMemory(model === '11/70' ? 2 ** 21 : 2 ** 18);
  const all = { 0: [0, READ_WRITE], 7: [0o177600, READ_WRITE], ...pages };
  for (const [page, [par, pdr]] of Object.entries(all)) rig.cpu.mmu.setPage(Number(page), par, pdr);
  return Object.assign(rig, { at: rig.run(`inc @#177572 | ${source}`) });
}

test('a page is relocated in steps of 64 bytes, and a write marks it', () => {
  const rig = mapped({ 1: [0o1001, READ_WRITE] }, 'mov #5, @#20002 | mov @#172302, r0');
  expect([rig.word(0o100102), rig.get('R0')]).toEqual([5, READ_WRITE | 0o100]);
});

test('a new mapping takes effect at once', () => {
  const rig = mapped({ 1: [0o1000, READ_WRITE] }, 'inc @#20000 | mov #2000, @#172342 | inc @#20000');
  expect([rig.word(0o100000), rig.word(0o200000)]).toEqual([1, 1]);
});

test.each([
  ['not resident', WHOLE_PAGE, 'tst @#20000', 0o100003],
  ['read-only', WHOLE_PAGE | 2, 'tst @#20000 | clr @#20000', 0o020003],
  ['too short', 0o000406, 'tst @#20176 | tst @#20200', 0o040003],
  ['growing down and too short', 0o077016, 'tst @#37600 | tst @#37576', 0o040003],
])('a page that is %s aborts, and MMR0 says so', (_, pdr, source, mmr0) => {
  const rig = mapped({ 1: [0o1000, pdr] }, `${source} | last:`);
  expect([rig.trapped, rig.get('MMR0'), rig.get('MMR2')]).toEqual([0o250, mmr0, rig.at.last - 4]);
});

test('MMR1 keeps the register changes that a restart must undo', () => {
  const rig = mapped({}, 'mov #20002, r2 | movb (r1)+, -(r2)');
  expect([rig.trapped, rig.get('MMR1')]).toEqual([0o250, (0o372 << 8) | 0o011]);
});

test('data space is apart from instruction space once MMR3 enables it', () => {
  const data = { [KERNEL_DATA_PAGE]: [0, READ_WRITE], [KERNEL_DATA_PAGE + 1]: [0o2000, READ_WRITE] };
  const rig = mapped({ 1: [0o1000, READ_WRITE], ...data }, 'mov #1, @#20000 | mov #4, @#172516 | mov #2, @#20000');
  expect([rig.word(0o100000), rig.word(0o200000)]).toEqual([1, 2]);
});

test("MTPI and MFPI reach the previous mode's space", () => {
  const rig = mapped(
    { [USER_PAGE]: [0o1000, READ_WRITE] },
    'mov #30000, @#177776 | mov #7, -(sp) | mtpi @#10 | mfpi @#10 | mov (sp)+, r0',
    '11/40',
  );
  expect([rig.word(0o100010), rig.get('R0')]).toEqual([7, 7]);
});

test('the 11/70 reaches past 256 KB only with 22-bit addresses on', () => {
  const rig = mapped({ 1: [0o41000, READ_WRITE] }, 'mov #1, @#20000 | mov #20, @#172516 | mov #2, @#20000', '11/70');
  expect([rig.word(0o100000), rig.word(0o4100000)]).toEqual([1, 2]);
});

test('the Unibus map sends DMA to high memory', () => {
  const rig = mapped({}, 'mov #2, @#170204 | mov #21, @#170206 | mov #60, @#172516', '11/70');
  rig.bus.write(0o20004, 9);
  expect(rig.word((0o21 << 16) + 6)).toBe(9);
});
