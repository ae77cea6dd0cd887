// The `deposit` command: from its words to an input, and from that to the machine.
import { flatten } from '../common/program.ts';
import { wordAt } from '../common/words.ts';
import { assemble } from '../isa/assemble.ts';
import { instructionNamed } from '../isa/encode.ts';
import type { Machine } from '../machine/machine.ts';
import { LOW_BYTE, WHOLE_WORD } from '../unibus/registers.ts';
import { type CommandLine, octalNumber } from './command-line.ts';
import { addressedPlace, type PlaceList, parsePlaces, targetsOf } from './places.ts';

export interface Deposit extends PlaceList {
  readonly type: 'deposit';
  /** For each of the places. */
  readonly value: number;
  /** If there is one, its words go at the first address in place of that. */
  readonly instruction: number[] | undefined;
}

/** `bytes` means nothing to a list that begins with a register. */
const lanesOf = ({ places, bytes }: PlaceList): number =>
  bytes && typeof places[0] !== 'string' ? LOW_BYTE : WHOLE_WORD;

export function parseDeposit(line: CommandLine): Deposit {
  const switches = line.switches('bmv');
  const list = parsePlaces(line, switches);
  const [first] = list.places;
  if (typeof first !== 'string' && (switches.includes('m') || instructionNamed(line.peekWord()))) {
    const origin = first[0] & WHOLE_WORD;
    const { segments, ends } = assemble(line.rest(), { name: 'instruction', origin });
    const bytes = flatten(segments, origin, Math.max(origin, ends.text));
    const instruction = Array.from({ length: bytes.length / 2 }, (_, index) => wordAt(bytes, 2 * index));
    return { type: 'deposit', ...list, value: 0, instruction };
  }
  const value = octalNumber(line.required('the value'), lanesOf(list));
  line.end();
  return { type: 'deposit', ...list, value, instruction: undefined };
}

export function depositInRegister(name: string, value: number): Deposit {
  return { type: 'deposit', places: [name], virtual: false, bytes: false, value, instruction: undefined };
}

/** Throws an InputError unless every place answers. Gives the function that stores in them. */
export function prepareDeposit(machine: Machine, deposit: Deposit): () => void {
  const { value, instruction, virtual } = deposit;
  const targets = targetsOf(machine, deposit);
  const lanes = lanesOf(deposit);
  const words = instruction?.map((word, index) => ({
    word,
    place: addressedPlace(machine, (targets[0]?.address ?? 0) + 2 * index, virtual),
  }));
  return () => {
    if (words) for (const { place, word } of words) place.set(word, WHOLE_WORD);
    else for (const { place, shift } of targets) place.set(value << shift, lanes << shift);
  };
}
