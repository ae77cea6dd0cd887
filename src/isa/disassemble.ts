// The disassembler: turns an instruction's words into text.
import { octal, signedByte } from '../common/words.ts';
import { decode, fieldValue } from './decode.ts';
import { CONDITION_WORDS, type OperandKind, REGISTER_NAMES, readsFloatLiteral } from './instructions.ts';

export interface Disassembly {
  readonly text: string;
  /** The instruction's length in words, 1 to 3. */
  readonly words: number;
}

const PC = 7;
const short = (value: number): string => octal(value & 0o177777, 1);

/** As `disassemble`, in text that assembles back to the same words. In source, `LDF #40200` would mean 40200.0. */
export function disassembleAsSource(address: number, readWord: (address: number) => number): Disassembly {
  const { text, words } = disassemble(address, readWord);
  const instruction = decode(readWord(address));
  return { text: instruction && readsFloatLiteral(instruction) ? text.replace(' #', ' #^O') : text, words };
}

/**
 * Renders the instruction at `address` in DEC's notation, with every number in octal, as the monitor's `deposit` reads
 * it. A word that is no instruction becomes `.WORD`.
 */
export function disassemble(address: number, readWord: (address: number) => number): Disassembly {
  const word = readWord(address);
  const instruction = decode(word);
  const asData = `.WORD ${octal(word)}`;
  if (!instruction) return { text: asData, words: 1 };
  if (instruction.operands[0]?.kind === 'conditions') return { text: conditionNames(word) || asData, words: 1 };

  let next = address + 2;
  const extension = (): number => {
    next += 2;
    return readWord(next - 2);
  };
  const general = (specifier: number): string => {
    const register = specifier & 7;
    const name = REGISTER_NAMES[register];
    const deferred = specifier & 0o10 ? '@' : '';
    switch (specifier >> 4) {
      case 0:
        return deferred ? `(${name})` : name;
      case 1:
        return deferred + (register === PC ? `#${short(extension())}` : `(${name})+`);
      case 2:
        return `${deferred}-(${name})`;
      default: {
        const index = extension();
        return deferred + (register === PC ? short(index + next) : `${short(index)}(${name})`);
      }
    }
  };
  const render = (kind: OperandKind, value: number): string => {
    switch (kind) {
      case 'general':
        return general(value);
      case 'floating':
        return value < 0o10 ? `AC${value}` : general(value);
      case 'register':
        return REGISTER_NAMES[value];
      case 'accumulator':
        return `AC${value}`;
      case 'branch':
        return short(next + 2 * signedByte(value));
      case 'loop':
        return short(next - 2 * value);
      default:
        return short(value);
    }
  };
  const operands = instruction.operands.map((field) => render(field.kind, fieldValue(word, field)));
  return { text: `${instruction.name} ${operands.join(',')}`.trim(), words: (next - address) / 2 };
}

function conditionNames(word: number): string {
  const nameOf = (wanted: number): string | undefined =>
    Object.keys(CONDITION_WORDS).find((name) => CONDITION_WORDS[name] === wanted);
  const parts = [0o10, 0o4, 0o2, 0o1].filter((bit) => word & bit).map((bit) => nameOf((word & ~0o17) | bit));
  return nameOf(word) ?? parts.join('!');
}
