// Seeded sources in MACRO-11's notation, over every mnemonic, addressing mode, form of expression and directive that
// docs/assembler.md claims. Some cases are wrong on purpose, by a range or a digit.
import { readsFloatLiteral } from '../../src/isa/instructions.ts';
import { MNEMONICS } from '../../src/isa/mnemonics.ts';
import type { Batch } from './macro-11.ts';

const DEC_MNEMONICS = MNEMONICS.filter(({ name }) => name !== 'SYS');
const RADIX_50 = ' ABCDEFGHIJKLMNOPQRSTUVWXYZ$.0123456789';
const PRINTABLE = Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index)).join('');
const REGISTERS = ['R0', 'R1', 'R2', 'R3', 'R4', 'R5', 'SP', 'PC'];
const EDGES = [0, 1, 2, 7, 0o77, 0o177, 0o200, 0o377, 0o400, 0o77777, 0o100000, 0o100001, 0o177400, 0o177776, 0o177777];
/** MACRO-11 breaks a line of more than 132 characters in two. */
const LONGEST_LINE = 120;

const HEAD = [
  '\t.TITLE GEN',
  '\t.SBTTL Generated, 1+2',
  '\t.IDENT /V1/',
  '\t.ENABL LC',
  '\t.DSABL GBL',
  '\t.ASECT',
  ...REGISTERS.map((name, number) => `${name}=%${number}`),
  ...[0, 1, 2, 3, 4, 5].map((number) => `AC${number}=%${number}`),
  'R6=%6',
  'R7=%7',
  'PTR=R2+1',
  'ONE=1',
  'K.$==1234',
  'BIG=-2',
];
const TAIL = ['LATER=4321', 'FEW=3'];

export function generate(seed: number, count: number): Batch {
  let state = seed;
  const below = (limit: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = <Item>(items: ArrayLike<Item>) => items[below(items.length)];
  const oneOf = (...makers: (() => string)[]) => pick(makers)();
  const several = (most: number, make: () => string, between = '') =>
    Array.from({ length: 1 + below(most) }, make).join(between);
  const gap = () => pick(['', '', '', '', ' ']);
  const cased = (text: string) => (below(4) ? text : text.toLowerCase());
  const digits = (most: number) => several(most, () => String(below(10)));
  const inRadix = (number: number, radix: number) =>
    number
      .toString(radix)
      .toUpperCase()
      .replace(/^[A-F]/, '0$&');

  let radix = 8;
  const literal = (number: number) =>
    oneOf(
      () => inRadix(number, radix),
      () => inRadix(number, radix),
      () => `${number}.`,
      () => `${cased('^O')}${inRadix(number, 8)}`,
      () => `${cased('^D')}${gap()}${number}`,
      () => `^B${inRadix(number, 2)}`,
      () => `^X${cased(inRadix(number, 16))}`,
    );
  const integer = () => literal(pick([pick(EDGES), below(8), below(0o400), below(0o200000)]));

  const float = () =>
    pick(['', '', '-', '+']) +
    oneOf(
      () => digits(3),
      () => `${digits(3)}.`,
      () => `.${digits(8)}`,
      () => `${digits(4)}.${digits(4)}`,
      () => `${digits(12)}.${digits(14)}`,
      // Halfway between two numbers of one word, and of two.
      () => String((257 + 2 * below(128)) / 2 ** below(6)),
      () => String((2 ** 24 + 1 + 2 * below(2 ** 20)) / 2 ** below(4)),
    ) +
    (below(3) ? '' : `${cased('E')}${pick(['', '+', '-', '-'])}${below(40)}`);

  const term = (depth: number): string =>
    depth < 2 && below(3) === 0
      ? oneOf(
          () => pick(['-', '+', '^C', '^c ']) + term(depth + 1),
          () => `<${gap()}${expression(depth + 1)}>`,
          () => {
            const [outer, [letter, inner]] = [
              radix,
              pick([
                ['B', 2],
                ['O', 8],
                ['D', 10],
                ['X', 16],
              ] as const),
            ];
            radix = inner;
            const text = `^${letter}<${expression(depth + 1)}>`;
            radix = outer;
            return text;
          },
        )
      : oneOf(
          integer,
          integer,
          integer,
          () => cased(pick(['ONE', 'K.$', 'BIG', 'LATER', 'FEW', '.', '.'])),
          () => cased(pick(DEC_MNEMONICS).name),
          () => (below(2) ? `'${pick(PRINTABLE)}` : `"${pick(PRINTABLE)}${pick(PRINTABLE)}`),
          () => (below(2) ? `^R${cased(several(4, () => pick(RADIX_50)))}` : `^F${float()}`),
        );
  const expression = (depth = 0): string =>
    term(depth) + (below(2) ? '' : several(2, () => gap() + pick('+-*/&!') + gap() + term(depth + 1)));
  const upTo = (most: number) =>
    below(3) ? literal(below(12) ? below(most + 1) : most + below(2)) : `${expression(1)}&${literal(most)}`;
  const byte = () => (below(4) ? upTo(0o377) : `-${literal(below(0o403))}`);

  const register = () =>
    below(2)
      ? cased(pick([...REGISTERS, 'R6', 'R7', 'PTR']))
      : oneOf(
          () => `%${literal(below(8))}`,
          () => `${pick(REGISTERS)}+${literal(below(3))}`,
          () => `ONE+%${literal(below(7))}`,
          () => `<PC-${pick(REGISTERS)}>`,
          () => `%<${expression(1)}&7.>`,
        );
  const registerOnly = () => (below(8) ? register() : literal(below(9)));
  const general = () =>
    (below(3) ? '' : `@${gap()}`) +
    oneOf(
      register,
      () => `(${gap()}${registerOnly()})`,
      () => `(${registerOnly()})+`,
      () => `-(${registerOnly()})`,
      () => `${below(6) ? expression() : '0'}(${registerOnly()})`,
      () => `#${gap()}${expression()}`,
      expression,
    );
  const away = (words: number) => `.${words < -1 ? '-' : '+'}${literal(Math.abs(2 * words + 2) + (below(30) ? 0 : 1))}`;

  const instruction = (row = pick(DEC_MNEMONICS)) => {
    const operands = row.operands.map(({ kind, mask }) => {
      if (kind === 'floating' && readsFloatLiteral(row) && below(2)) return `#${float()}`;
      if (kind === 'floating') return below(4) ? general() : `AC${below(6)}`;
      if (kind === 'general') return general();
      if (kind === 'register') return registerOnly();
      if (kind === 'accumulator')
        return pick(['AC', 'AC', 'ac', '%', 'R', '']) + (radix > 2 ? below(below(8) ? 4 : 6) : 1);
      if (kind === 'branch') return away(below(3) ? below(256) - 128 : pick([-129, -128, 127, 128]));
      if (kind === 'loop') return away(below(3) ? -1 - below(63) : pick([-64, -63, -1, 1]));
      return mask === 0o377 ? byte() : upTo(mask);
    });
    return `\t${cased(row.name)}${pick(' \t')}${operands.join(`${gap()},${gap()}`)}`;
  };

  const list = (item: () => string) => several(3, () => (below(10) ? item() : ''), ',');
  const string = (characters: string, code: () => string) =>
    several(
      3,
      () => {
        const delimiter = pick('/"\'|!?#%');
        const inside = below(8) ? several(7, () => pick(characters.replace(delimiter, ''))) : '';
        return below(3) ? delimiter + inside + delimiter : `<${code()}>`;
      },
      gap(),
    );
  const bytes = () =>
    oneOf(
      () => `\t${cased('.BYTE')} ${list(byte)}`,
      () => `\t${cased(pick(['.ASCII', '.ASCIZ']))} ${string(PRINTABLE, byte)}`,
      () => `\t.BLKB ${below(6) ? upTo(7) : ''}`,
      () => '\t.ODD',
    );
  const data = () =>
    oneOf(
      () => `\t${cased('.WORD')} ${list(expression)}`,
      () => `\t.WORD ${expression()}`,
      () => `\t${integer()},${expression()}`,
      () => `\t<${several(3, () => pick(['CLC', 'CLV', 'CLZ', 'CLN']), '!')}>`,
      () => `\t${cased('.FLT2')} ${several(2, float, ',')}`,
      () => `\t.FLT4 ${several(2, float, ',')}`,
      () => `\t.RAD50 ${string(`${RADIX_50}abc`, () => upTo(0o47))}`,
      () => `\t.BLKW ${below(6) ? upTo(7) : ''}`,
      () => `\t.WORD ${register()}`,
      () => `\t.WORD ${below(30)},${digits(2)}`,
    );

  /** Labels, blocks of local labels, and assignments. */
  const names = (id: string) => {
    const [a, b, c] = ['A', 'B', 'C'].map((letter) => `${letter}.${id}`);
    const local = () => `${pick(['1', '01', '2', '10'])}$`;
    return pick([
      () => [
        `${a}${pick([':', '::', ' :'])}\tMOV ${b},@${a}`,
        `\tBNE ${b}`,
        `${b}:${c}:\tSOB R1,${a}`,
        `\t${c},${b}-${a}`,
      ],
      () => [
        pick([`${a}:`, '\t.ENABL LSB']),
        `1$:\tBR ${local()}`,
        pick([`${b}:`, `${b}=1`, '\t.ASECT', '\t.ENABL LSB', '\t.DSABL LSB', '.=.+2', '\t.EVEN']),
        `2$:\tMOV #${local()},1$`,
        `${pick(['10', '10', '1'])}$:\tNOP`,
        '\t.DSABL LSB',
        `${c}:`,
      ],
      () => [
        `\t.WORD ${a}`,
        `${a}${pick(['=', '==', ' = ', '=:', '==:'])}${literal(below(2))}`,
        `\t.WORD ${a}`,
        `${a}=${below(2) ? `${a}+${integer()}` : literal(below(2))}`,
        `\t.WORD ${a}`,
      ],
      () => [`${a}=${register()}`, `${b}=${a}&3.`, `\tMOV ${a},2.(${b})`, `${a}=${integer()}`, `\tCLR ${a}`],
      () => ['\t.REM %', '\tHALT', '%', `\t.GLOBL ${a}`, `${a}:\tNOP ; HALT`, '\t.LIST MEB', '\t.NLIST MEB'],
    ])();
  };

  const cases = Array.from({ length: count }, (_, index) => {
    const origin = pick([0, 0o1000, 0o77776, 0o177000, 2 * below(0o77400)]);
    const option = below(3) ? undefined : pick(['AMA', 'FPT', 'LC', 2, 10, 16]);
    radix = typeof option === 'number' ? option : 8;
    const [before, after] = option === 'LC' ? ['.DSABL', '.ENABL'] : ['.ENABL', '.DSABL'];
    // Each mnemonic has its turn first.
    const statements = () =>
      index < DEC_MNEMONICS.length
        ? [instruction(DEC_MNEMONICS[index])]
        : pick([
            () => [instruction(pick(DEC_MNEMONICS.filter(({ operands }) => operands.length > 0)))],
            () => [instruction(pick(DEC_MNEMONICS.filter(({ operands }) => operands.length > 1)))],
            () => [data()],
            () => [data(), data()],
            () => [bytes(), bytes(), '\t.EVEN', '\t.WORD .'],
            () => names(index.toString(36).toUpperCase()),
          ])();
    let body = statements();
    while (body.some((line) => line.length > LONGEST_LINE)) body = statements();
    const [on, off] =
      radix === 8 ? [`\t${before} ${option}`, `\t${after} ${option}`] : [`\t.RADIX ${radix}`, '\t.RADIX'];
    return [`.=${origin.toString(8)}`, ...(option ? [on, ...body, off] : body)];
  });
  return { head: HEAD, tail: TAIL, cases };
}
