// The `deposit` command, and `evaluate`, which shows the words that it would store for an instruction.

import { InputError } from '../common/errors.ts';
import { octal } from '../common/words.ts';
import type { Deposit } from '../session/deposit.ts';
import { checkInput } from '../session/inputs.ts';
import { type CommandContext, passOver } from './command.ts';
import type { CommandLine } from './command-line.ts';
import { assembledWords, beginsInstruction } from './instruction.ts';
import { isProcessor } from './registers.ts';
import { contentsOf, nothingAt, physicalOf, type Range, readSelection, type Selection } from './selection.ts';
import { setMonitorKey } from './set-console.ts';
import { packCharacters, parseNumber, radixIn } from './value-formats.ts';

/** What is to be stored: an instruction's source, characters, or a number. */
type Operand = { readonly source: string } | { readonly characters: string } | { readonly word: string };

function readOperand(line: CommandLine, { switches, items: [first] }: Selection, radix: number): Operand {
  const inMemory = first !== undefined && 'first' in first;
  const characters = line.match(
    switches.includes('c') ? /\s*"?(..?)/y : switches.includes('a') ? /\s*'?(.)/y : /\s*(?:'(.)|"(..?))/y,
  );
  if (characters) return { characters: characters[1] ?? characters[2] };
  if (!inMemory || !(switches.includes('m') || beginsInstruction(line.peekWord())))
    return { word: line.required('the value') };
  const source = line.rest();
  // In hexadecimal, a lone word such as ADD is a number.
  const isNumber = !switches.includes('m') && (radixIn(switches) ?? radix) === 16 && /^[a-f]+$/i.test(source);
  return isNumber ? { word: source } : { source };
}

function depositsIn(
  { session: { machine }, modes }: CommandContext,
  selection: Selection,
  range: Range,
  operand: Operand,
): Deposit[] {
  const { switches, device, test } = selection;
  if (!isProcessor(device))
    throw new InputError('deposit does not write on a disk; pdp11-lab disk put copies a file onto one');
  const bytes = 'characters' in operand ? operand.characters.length === 1 : switches.includes('b');
  const bits = bytes ? 8 : 16;
  const value =
    'word' in operand
      ? parseNumber(operand.word, bits, radixIn(switches) ?? modes.radix)
      : 'characters' in operand
        ? packCharacters(operand.characters)
        : 0;
  const at = (first: number, last: number, instruction?: number[]): Deposit => ({
    type: 'deposit',
    places: [[first, last]],
    virtual: false,
    bytes,
    value,
    instruction,
  });
  modes.last.address = range.last;
  if (!test && !switches.includes('v') && !('source' in operand)) return [at(range.first, range.last)];
  const physical = (address: number): number => {
    const found = physicalOf(machine, address, switches);
    if (found === undefined) throw nothingAt(address);
    return found;
  };
  const deposits: Deposit[] = [];
  let next = 0;
  for (const [address] of contentsOf(machine, { ...selection, switches: switches + (bytes ? 'b' : '') }, range)) {
    const words = 'source' in operand && address >= next ? assembledWords(operand.source, address) : undefined;
    if (address >= next) deposits.push(at(physical(address), physical(address), words));
    next = Math.max(next, address + 2 * (words?.length ?? 0));
  }
  return deposits;
}

export function deposit(monitor: CommandContext, line: CommandLine): void {
  const { session } = monitor;
  const selection = readSelection(monitor, line);
  const { switches, test, items, lacking } = selection;
  const operand = readOperand(line, selection, monitor.modes.radix);
  line.end();
  const word = 'word' in operand ? operand.word : '';
  const inputs = items.flatMap((item): (() => Deposit)[] => {
    if ('first' in item) return depositsIn(monitor, selection, item, operand).map((each) => () => each);
    const value =
      'characters' in operand
        ? packCharacters(operand.characters)
        : parseNumber(word, item.bits, radixIn(switches) ?? 8);
    const { deposit: store } = item;
    if (!store) passOver(monitor, `a deposit in ${item.name}`);
    // A field of the PSW is merged with what the deposits before it have left.
    return store && (test?.(item.get()) ?? true) ? [() => store(value)] : [];
  });
  if (inputs.length > 1) for (const input of inputs) checkInput(session, input());
  for (const input of inputs) session.media.input(input());
  for (const name of lacking) {
    if (name === 'wru') setMonitorKey(monitor, word);
    else if (name === 'clk tps' && /^[56]0$/.test(word))
      session.media.input({ type: 'set', setting: 'option', device: 'clk', name: 'frequency', value: word });
    else passOver(monitor, `the register ${name}`);
  }
}

/** Shows the words of an instruction, as if it stood at address 0. */
export function evaluate({ session }: CommandContext, line: CommandLine): void {
  if (line.ended) line.required('the instruction');
  for (const [index, word] of assembledWords(line.rest(), 0).entries())
    session.console.say(`${octal(2 * index, 1)}:\t${octal(word)}`);
}
