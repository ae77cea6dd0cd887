// The line of assembly source in a deposit of version 1, read as that release's assembler read it. Today's has another
// meaning for some lines and takes others that were refused, and a recording has to replay as it ran.
import { InputError } from '../../../common/errors.ts';
import { signedWord, wordAt } from '../../../common/words.ts';
import { CONDITION_WORDS, INSTRUCTIONS, type Instruction, REGISTER_NAMES } from '../../../isa/instructions.ts';
import { Scanner } from '../../../isa/scanner.ts';

const RADIX_50 = ' ABCDEFGHIJKLMNOPQRSTUVWXYZ$.?0123456789';
const PC = 7;

export function refused(): never {
  throw new InputError('version 1 refused this line');
}

export const instructionNamed = (word: string): Instruction | undefined =>
  INSTRUCTIONS.find(
    ({ name, aliases, operands }) =>
      operands[0]?.kind !== 'conditions' && [name, ...aliases].includes(word.toUpperCase()),
  );

/** Reads an instruction, a list of words, or a directive that makes data. The other directives have no use in a deposit. */
export function assembledWords(line: string, address: number): number[] {
  const origin = address & 0o177777;
  const scanner = new Scanner(line);
  const label = scanner.match(/[\w.$]+(?=\s*:)/y)?.toUpperCase();
  if (label) scanner.match(/::?/y);
  const bytes: number[] = [];
  const emitByte = (byte: number): number => bytes.push(byte > 0o377 && byte < 0o177400 ? refused() : byte & 0o377);
  const emitWord = (word: number): number => bytes.push(word & 0o377, (word >> 8) & 0o377);
  const code = (character: string): number => (character > '\x7f' ? refused() : character.charCodeAt(0));

  const term = (): number => {
    if (scanner.accept('-')) return -term() & 0o177777;
    if (scanner.accept('+')) return term();
    if (scanner.match(/~|\^C/iy)) return 0o177777 - term();
    if (scanner.accept("'")) return code(scanner.character());
    if (scanner.accept('"')) return code(scanner.character()) | (code(scanner.character()) << 8);
    if (scanner.accept('<')) return closed(value(), '>');
    const name = scanner.symbol()?.toUpperCase();
    if (name === '.') return origin + bytes.length;
    if (name) return name === label ? origin : (CONDITION_WORDS[name] ?? instructionNamed(name)?.opcode ?? refused());
    const digits = scanner.match(/\d+\.|[0-7]+(?!\w)/y) ?? refused();
    const number = Number.parseInt(digits, digits.endsWith('.') ? 10 : 8);
    return number > 0o177777 ? refused() : number;
  };

  const value = (): number => {
    let left = term();
    for (let sign = scanner.match(/[-+*/&!|]/y); sign; sign = scanner.match(/[-+*/&!|]/y)) {
      const right = term();
      if (sign === '/' && right === 0) refused();
      const results = [left + right, left - right, left * right, left / right, left & right];
      left = (results['+-*/&'.indexOf(sign)] ?? left | right) & 0o177777;
    }
    return left;
  };

  const closed = (inside: number | undefined, bracket: string): number =>
    inside !== undefined && scanner.accept(bracket) ? inside : refused();

  const register = (pattern = /(?:[R%][0-7]|SP|PC)(?![\w.$])/iy): number | undefined => {
    const name = scanner.match(pattern)?.toUpperCase();
    if (name === undefined) return undefined;
    return REGISTER_NAMES.includes(name) ? REGISTER_NAMES.indexOf(name) : Number(name.at(-1));
  };
  const accumulator = (): number | undefined => register(/(?:AC|FR|F|R|%)[0-7](?![\w.$])/iy);

  const general = (words: number[]): number => {
    const deferred = scanner.accept('@') ? 0o10 : 0;
    const direct = register();
    if (direct !== undefined) return deferred | direct;
    if (scanner.accept('#')) {
      words.push(value());
      return deferred | 0o20 | PC;
    }
    if (scanner.match(/-\s*\(/y)) return deferred | 0o40 | closed(register(), ')');
    if (scanner.accept('(')) {
      const number = closed(register(), ')');
      if (scanner.accept('+')) return deferred | 0o20 | number;
      if (deferred) words.push(0);
      return (deferred ? 0o70 : 0o10) | number;
    }
    const index = value();
    const indexed = scanner.accept('(');
    words.push(indexed ? index : index - (origin + 2 * words.length + 2));
    return deferred | 0o60 | (indexed ? closed(register(), ')') : PC);
  };

  const operand = (kind: string, mask: number, words: number[]): number => {
    const within = (number: number | undefined, least = 0, most = mask): number =>
      number !== undefined && number % 1 === 0 && number >= least && number <= most ? number : refused();
    const wordsAway = (): number => signedWord(value() - origin - 2) / 2;
    if (kind === 'general' || kind === 'floating')
      return (kind === 'floating' ? accumulator() : undefined) ?? general(words);
    if (kind === 'register' || kind === 'accumulator') return within(kind === 'register' ? register() : accumulator());
    if (kind === 'branch') return within(wordsAway(), -128, 127) & mask;
    return within(kind === 'loop' ? -wordsAway() : scanner.peek() ? value() : 0);
  };

  const beginning = scanner.position;
  const name = scanner.symbol()?.toUpperCase() ?? '';
  const instruction = instructionNamed(name);
  if (instruction) {
    const words = [instruction.opcode];
    instruction.operands.forEach(({ kind, mask, shift }, index) => {
      if (index > 0) scanner.expect(',');
      const bits = operand(kind, mask, words) << shift;
      words[0] |= bits;
    });
    words.forEach(emitWord);
  } else if (name === '.ASCII' || name === '.ASCIZ') {
    do {
      if (scanner.accept('<')) emitByte(closed(value(), '>'));
      else for (const character of scanner.delimited()) emitByte(code(character));
    } while (scanner.peek());
    if (name === '.ASCIZ') emitByte(0);
  } else if (name === '.RAD50') {
    const digit = (character: string): number =>
      RADIX_50.includes(character) ? RADIX_50.indexOf(character) : refused();
    for (const triple of scanner
      .delimited()
      .toUpperCase()
      .match(/.{1,3}/g) ?? [])
      emitWord([...triple.padEnd(3)].reduce((word, character) => word * RADIX_50.length + digit(character), 0));
  } else if (name === '.BLKB' || name === '.BLKW') {
    bytes.length = (scanner.peek() ? value() : 1) * (name === '.BLKB' ? 1 : 2);
  } else {
    const isList = name === '.BYTE' || name === '.WORD';
    if (!isList) scanner.position = beginning;
    do (name === '.BYTE' ? emitByte : emitWord)(isList && !scanner.peek() ? 0 : value());
    while (scanner.accept(','));
  }
  scanner.expectEnd();
  if (origin + bytes.length > 0o200000 || (origin & 1 && !/^\.(BYTE|ASCI[IZ]|BLK[BW])$/.test(name))) refused();
  const made = Uint8Array.from(bytes);
  return Array.from({ length: (made.length + 1) >> 1 }, (_, index) => wordAt(made, 2 * index));
}
