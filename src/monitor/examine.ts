import { InputError } from '../common/errors.ts';
import { flatten } from '../common/program.ts';
import { octal, wordAt } from '../common/words.ts';
import { assemble } from '../isa/assemble.ts';
import { instructionNamed } from '../isa/encode.ts';
import { REGISTER_NAMES } from '../isa/instructions.ts';
import { LOW_BYTE, WHOLE_WORD } from '../unibus/registers.ts';
import { type CommandLine, octalNumber } from './command-line.ts';
import type { Monitor } from './monitor.ts';
import { addressedPlace, addressRange, instructionAt, LAST_ADDRESS, namedPlace, type Place } from './places.ts';

/** SIMH lets a register be named with its device in front. */
const DEVICES = ['cpu', 'system', 'rk', 'tti', 'tto', 'clk'];

/** A place, and for a byte which half of it. */
interface Target {
  readonly place: Place;
  readonly address?: number;
  readonly shift: number;
}

function targets({ machine }: Monitor, line: CommandLine, switches: string): Target[] {
  const [bytes, virtual] = [switches.includes('b'), switches.includes('v')];
  if (DEVICES.includes(line.peekWord())) line.word();
  return line
    .list('the place')
    .flatMap((word) => (word === 'state' ? [...REGISTER_NAMES, 'PSW'] : [word]))
    .flatMap((word): Target[] => {
      const range = addressRange(word, virtual ? WHOLE_WORD : LAST_ADDRESS);
      if (!range) return [{ place: namedPlace(machine, word), shift: 0 }];
      if (!bytes && range.first & 1) throw new InputError(`${word} is an odd address; use -b for bytes`);
      const found: Target[] = [];
      for (let address = range.first; address <= range.last; address += bytes ? 1 : 2) {
        found.push({ place: addressedPlace(machine, address, virtual), address, shift: 8 * (address & 1) });
      }
      return found;
    });
}

export function examine(monitor: Monitor, line: CommandLine): void {
  const switches = line.switches('bmv');
  const found = targets(monitor, line, switches);
  line.end();
  let wordsToSkip = 0;
  for (const { place, address, shift } of found) {
    if (wordsToSkip-- > 0) continue;
    let text = switches.includes('b') ? octal((place.get() >> shift) & LOW_BYTE, 3) : octal(place.get());
    if (switches.includes('m') && address !== undefined) {
      const instruction = instructionAt(monitor.machine, address, switches.includes('v'));
      text = instruction?.text ?? text;
      wordsToSkip = (instruction?.words ?? 1) - 1;
    }
    monitor.say(`${place.name}:\t${text}`);
  }
}

export function deposit(monitor: Monitor, line: CommandLine): void {
  const switches = line.switches('bmv');
  const found = targets(monitor, line, switches);
  const { address } = found[0];
  if (address !== undefined && (switches.includes('m') || instructionNamed(line.peekWord()))) {
    depositInstruction(monitor, address, switches.includes('v'), line.rest());
    return;
  }
  const lanes = switches.includes('b') && address !== undefined ? LOW_BYTE : WHOLE_WORD;
  const value = octalNumber(line.required('the value'), lanes);
  line.end();
  for (const { place, shift } of found) place.set(value << shift, lanes << shift);
}

function depositInstruction({ machine }: Monitor, address: number, virtual: boolean, text: string): void {
  const origin = address & WHOLE_WORD;
  const { segments, ends } = assemble(text, { name: 'instruction', origin });
  const bytes = flatten(segments, origin, Math.max(origin, ends.text));
  const places = Array.from({ length: bytes.length / 2 }, (_, index) =>
    addressedPlace(machine, address + 2 * index, virtual),
  );
  for (const [index, place] of places.entries()) place.set(wordAt(bytes, 2 * index), WHOLE_WORD);
}
