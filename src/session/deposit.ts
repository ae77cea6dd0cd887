// The input that stores a value or an instruction in registers or memory.

import type { Machine } from '../machine/machine.ts';
import { LOW_BYTE, WHOLE_WORD } from '../unibus/registers.ts';
import type { PlaceName } from './places.ts';
import { addressedPlace, type PlaceList, targetsOf } from './places.ts';

export interface Deposit extends PlaceList {
  readonly type: 'deposit';
  /** For each of the places. */
  readonly value: number;
  /** If there is one, its words go at the first address in place of that. */
  readonly instruction: number[] | undefined;
}

/** `bytes` means nothing to a list that begins with a register. */
export const lanesOf = ({ places, bytes }: PlaceList): number =>
  bytes && typeof places[0] !== 'string' ? LOW_BYTE : WHOLE_WORD;

export function depositIn(place: PlaceName, value: number): Deposit {
  return { type: 'deposit', places: [place], virtual: false, bytes: false, value, instruction: undefined };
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
