// The arguments in a real kernel's C frame, in words.
import { deviceName } from '../../block/buf.ts';
import { octal, signedWord } from '../../common/words.ts';
import { disassemble } from '../../isa/disassemble.ts';
import type { KernelRoutine } from './kernel-code.ts';
import { isSameName } from './kernel-files.ts';
import type { WordReader } from './kernel-memory.ts';
import type { Structures } from './structures.ts';

/** The parameters that are the same in every edition, and the functions that have them. A name says how it is shown. */
const SIGNATURES: Readonly<Record<string, string>> = {
  'dev blkno': 'bread getblk incore',
  'dev blkno rablkno': 'breada',
  bp: 'bwrite bawrite bdwrite brelse iowait biowait iodone biodone notavail geterror clrbuf',
  dev: 'bflush',
  'strat bp dev rw': 'physio',
  'chan pri': 'sleep tsleep',
  chan: 'wakeup',
  ip: 'readi writei iput',
  'ip bn': 'bmap',
};
const KNOWN = Object.entries(SIGNATURES).flatMap(([parameters, names]) =>
  names.split(' ').map((name) => ({ name, parameters: parameters.split(' ') })),
);
const BLOCK_NUMBERS = ['blkno', 'rablkno', 'bn'];
/** The first argument is this far above the frame pointer. */
export const FIRST_ARGUMENT = 4;
const MOST_WORDS = 8;
const NO_DEVICE = 0o177777;

/** With the end that the symbol table has cut off, where that is certain. */
export function fullName({ name }: KernelRoutine): string {
  return /^..strat$/.test(name) ? `${name}egy` : (KNOWN.find((each) => isSameName(each.name, name))?.name ?? name);
}

const wordsUsed = new WeakMap<KernelRoutine, number>();

/** How many words of arguments the function's code refers to. */
function countWords({ code }: Structures, routine: KernelRoutine): number {
  let most = wordsUsed.get(routine) ?? 0;
  for (let at = routine.body ?? routine.end; at < routine.end && !wordsUsed.has(routine); ) {
    const { text, words } = disassemble(at, (address) => code.file.executable.codeAt(address, routine.overlay));
    for (const [, digits] of text.matchAll(/(\d+)\(R5\)/g)) {
      const count = (Number.parseInt(digits, 8) >> 1) - 1;
      if (count <= MOST_WORDS) most = Math.max(most, count);
    }
    at += 2 * words;
  }
  wordsUsed.set(routine, most);
  return most;
}

/** The arguments that begin at `first` on the stack, and the cache buffer that they point to or name the block of. */
export function argumentsOf(
  structures: Structures,
  word: WordReader,
  routine: KernelRoutine,
  first: number,
): { args: string; buffer: number | undefined } {
  const { edition, headers, code } = structures;
  const name = fullName(routine);
  const parameters = name.endsWith('strategy') ? ['bp'] : KNOWN.find((each) => each.name === name)?.parameters;
  const values = new Map<string, number>();
  let at = first;
  for (const parameter of parameters ??
    Array.from({ length: countWords(structures, routine) }, (_, index) => `${index}`)) {
    const isBlock = BLOCK_NUMBERS.includes(parameter);
    values.set(parameter, isBlock ? structures.blockAt(at, word) : word(at));
    at += isBlock ? edition.block.bytes : 2;
  }
  const show = (parameter: string, value: number): string => {
    if (parameter === 'dev') return value === NO_DEVICE ? 'NODEV' : deviceName(value);
    if (BLOCK_NUMBERS.includes(parameter) || parameter === 'pri')
      return `${parameter === 'pri' ? signedWord(value) : value}`;
    if (parameter === 'rw') return value & 1 ? 'B_READ' : 'B_WRITE';
    const callee = parameter === 'strat' && code.calledBy(value);
    if (callee) return fullName(callee);
    if (parameter === 'ip' && edition.inodeNumber) return `inode ${word(value + edition.inodeNumber)}`;
    const named = parameter === 'bp' || structures.indexOf(value) >= 0;
    return named ? structures.describe(value) : `0${octal(value, 1)}`.replace(/^00$/, '0');
  };
  const holds = (bp: number): boolean => {
    const { dev, block, holdsBlock } = structures.buf(bp);
    return holdsBlock && dev === values.get('dev') && block === (values.get('blkno') ?? -1) * edition.block.sectors;
  };
  const pointers = [...values].flatMap(([parameter, value]) => (BLOCK_NUMBERS.includes(parameter) ? [] : value));
  const buffer = headers.findIndex((bp) => pointers.includes(bp) || (values.has('blkno') && holds(bp)));
  return {
    args: [...values]
      .map(([parameter, value]) => (parameters ? `${parameter}=` : '') + show(parameter, value))
      .join(', '),
    buffer: buffer < 0 ? undefined : buffer,
  };
}
