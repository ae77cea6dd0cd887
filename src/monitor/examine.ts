// The `examine` command.
import { octal } from '../common/words.ts';
import { LOW_BYTE } from '../unibus/registers.ts';
import type { CommandLine } from './command-line.ts';
import type { Monitor } from './monitor.ts';
import { instructionAt, parsePlaces, targetsOf } from './places.ts';

export function examine(monitor: Monitor, line: CommandLine): void {
  const switches = line.switches('bmv');
  const found = targetsOf(monitor.machine, parsePlaces(line, switches));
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
