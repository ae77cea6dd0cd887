// An instruction as `deposit` and `evaluate` take it: a line of assembly source, or what `examine -m` prints, here or
// in SIMH.

import { flatten } from '../common/program.ts';
import { wordAt } from '../common/words.ts';
import { assemble } from '../isa/assemble.ts';
import { Assembly } from '../isa/assembly.ts';
import { encode } from '../isa/encode.ts';
import { instructionNamed } from '../isa/mnemonics.ts';
import { Scanner } from '../isa/scanner.ts';
import { onLine } from '../isa/source-lines.ts';
import { WHOLE_WORD } from '../unibus/registers.ts';

/** How the monitor's notation differs from source, with the source for each. */
const REWRITINGS: readonly (readonly [RegExp, string])[] = [
  // An immediate of octal digits is that word, even for LDF.
  [/^(\s*(?:ldc?|add|sub|mul|div|mod|cmp)[df]+\s*#)\s*([-+]?[0-7]+)(?=\s*,)/i, '$1^O$2'],
  // SEZ SEV
  [/\b(?:(cl[nzvc])\s+(?=cl[nzvc]\b)|(se[nzvc])\s+(?=se[nzvc]\b))/gi, '$1$2!'],
  // SIMH's L2DR R3 is DEC's L2D3.
  [/^\s*(l[23]d)r\s+r([0-7])/i, '$1$2'],
  [/^\s*(?<load>l[23]d)r\s+sp/i, '$<load>6'],
  [/^\s*(?<load>l[23]d)r\s+pc/i, '$<load>7'],
];

function asSource(line: string): string {
  // SIMH takes MOV R0 R1.
  const [name, ...operands] = line.trim().split(/\s+/);
  const lacksComma = instructionNamed(name)?.operands.length === 2 && operands.length === 2 && !line.includes(',');
  const text = lacksComma ? `${name} ${operands.join(',')}` : line;
  return REWRITINGS.reduce((source, [form, replacement]) => source.replace(form, replacement), text);
}

/** Whether a value that begins with this word is an instruction. */
export function beginsInstruction(word: string): boolean {
  const name = new Scanner(word).symbol() ?? '';
  return /^(\.word|l[23]dr)$/i.test(name) || instructionNamed(name) !== undefined;
}

/** The words of one line, for that address. */
export function assembledWords(line: string, address: number): number[] {
  const origin = address & WHOLE_WORD;
  const text = asSource(line);
  const scanner = new Scanner(text);
  const instruction = instructionNamed(scanner.symbol() ?? '');
  // Unlike a program, one instruction may run past 177777, since physical memory does.
  if (instruction?.operands.length && origin % 2 === 0 && !/[:=]/.test(scanner.peek()))
    return onLine({ text, place: 'instruction:1' }, () => {
      const words = encode(instruction, scanner, new Assembly(origin));
      scanner.expectEnd();
      return words;
    });
  const { segments, ends } = assemble(text, { name: 'instruction', origin });
  const bytes = flatten(segments, origin, Math.max(origin, ends.text));
  return Array.from({ length: bytes.length / 2 }, (_, index) => wordAt(bytes, 2 * index));
}
