// The `examine` and `deposit` commands.

import { InputError, quote } from '../common/errors.ts';
import { octal } from '../common/words.ts';
import { DEVICE_TYPES } from '../devices/registry.ts';
import { instructionNamed } from '../isa/encode.ts';
import { REGISTER_NAMES } from '../isa/instructions.ts';
import type { Deposit } from '../session/deposit.ts';
import { assembledWords, lanesOf } from '../session/deposit.ts';
import type { PlaceList, PlaceName } from '../session/places.ts';
import { instructionAt, LAST_ADDRESS, targetsOf } from '../session/places.ts';
import type { Session } from '../session/session.ts';
import { LOW_BYTE, WHOLE_WORD } from '../unibus/registers.ts';
import { type CommandLine, octalNumber } from './command-line.ts';

/** SIMH lets a register be named with its device in front. */
const DEVICES = ['cpu', 'system', 'tti', 'tto', ...DEVICE_TYPES.map(({ name }) => name)];

/** `1000`, `1000-1010`, `1000:1010` or `1000/12` (a length in bytes). Undefined for a name. */
function addressRange(word: string, largest: number): { first: number; last: number } | undefined {
  if (!/^\d/.test(word)) return undefined;
  const [, from, separator, to] = /^([^-:/]*)([-:/]?)(.*)$/.exec(word) ?? [];
  const first = octalNumber(from, largest);
  if (!separator) return { first, last: first };
  const last = separator === '/' ? first + octalNumber(to, largest + 1 - first) - 1 : octalNumber(to, largest);
  if (last < first) throw new InputError(`the range ${quote(word)} ends before it begins`);
  return { first, last };
}

function parsePlaces(line: CommandLine, switches: string): PlaceList {
  const [bytes, virtual] = [switches.includes('b'), switches.includes('v')];
  if (DEVICES.includes(line.peekWord())) line.word();
  const places = line.list('the place').flatMap((word): PlaceName[] => {
    const range = addressRange(word, virtual ? WHOLE_WORD : LAST_ADDRESS);
    if (!range) return word === 'state' ? [...REGISTER_NAMES, 'PSW'] : [word];
    if (!bytes && range.first & 1) throw new InputError(`${word} is an odd address; use -b for bytes`);
    return [[range.first, range.last]];
  });
  return { places, virtual, bytes };
}

export function examine({ machine, console }: Session, line: CommandLine): void {
  const switches = line.switches('bmv');
  const found = targetsOf(machine, parsePlaces(line, switches));
  line.end();
  let wordsToSkip = 0;
  for (const { place, address, shift } of found) {
    if (wordsToSkip-- > 0) continue;
    let text = switches.includes('b') ? octal((place.get() >> shift) & LOW_BYTE, 3) : octal(place.get());
    if (switches.includes('m') && address !== undefined) {
      const instruction = instructionAt(machine, address, switches.includes('v'));
      text = instruction?.text ?? text;
      wordsToSkip = (instruction?.words ?? 1) - 1;
    }
    console.say(`${place.name}:\t${text}`);
  }
}

export function parseDeposit(line: CommandLine): Deposit {
  const switches = line.switches('bmv');
  const list = parsePlaces(line, switches);
  const [first] = list.places;
  if (typeof first !== 'string' && (switches.includes('m') || instructionNamed(line.peekWord())))
    return { type: 'deposit', ...list, value: 0, instruction: assembledWords(line.rest(), first[0]) };
  const value = octalNumber(line.required('the value'), lanesOf(list));
  line.end();
  return { type: 'deposit', ...list, value, instruction: undefined };
}
