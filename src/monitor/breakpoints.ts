// The `break` and `nobreak` commands.
import { octal } from '../common/words.ts';
import { RK_FUNCTIONS } from '../devices/rk/registers.ts';
import { PACK_BLOCKS } from '../formats/pack-image.ts';
import { WHOLE_WORD } from '../unibus/registers.ts';
import { type CommandLine, decimalNumber, octalNumber } from './command-line.ts';
import { type DiskBreakpoint, describeDiskBreakpoint } from './disk-breakpoints.ts';
import type { Monitor } from './monitor.ts';
import { LAST_ADDRESS } from './places.ts';
import { choose } from './settings.ts';
import { describeWatchpoint, WATCHES, type Watchpoint } from './watchpoints.ts';

/** `e` is for an instruction's being executed. */
const SWITCHES = `e${Object.keys(WATCHES).join('')}`;

/** An octal number, or a symbol of the program that is running. */
export function codeAddress({ symbols }: Monitor, word: string): number {
  return (/^\d/.test(word) ? undefined : symbols.current().addressOf(word)) ?? octalNumber(word, WHOLE_WORD);
}

function diskBreakpoint(line: CommandLine): DiskBreakpoint {
  const name = line.ended ? 'any' : choose('a disk breakpoint', line.word(), ['any', ...RK_FUNCTIONS]);
  const block = line.ended ? undefined : decimalNumber(line.word(), 0, PACK_BLOCKS - 1);
  line.end();
  return { function: name === 'any' ? undefined : name, block };
}

/** One for each of the switches and each address on the rest of the line. */
function watchpointsOn(monitor: Monitor, switches: string, words: readonly string[]): Watchpoint[] {
  const kinds = (Object.keys(WATCHES) as Watchpoint['kind'][]).filter((kind) => switches.includes(kind));
  return kinds.flatMap((kind) =>
    words.map((word) => {
      const address = WATCHES[kind].physical
        ? monitor.watchpoints.physical(octalNumber(word, LAST_ADDRESS))
        : codeAddress(monitor, word);
      return { kind, address: address & ~1 };
    }),
  );
}

export function addBreakpoints(monitor: Monitor, line: CommandLine): void {
  const { machine, diskBreakpoints, watchpoints } = monitor;
  const switches = line.switches(SWITCHES) || 'e';
  const first = line.required('the address');
  if (first === 'rk') {
    diskBreakpoints.add(diskBreakpoint(line));
    return;
  }
  const words = [first, ...line.words()];
  const addresses = switches.includes('e') ? words.map((word) => codeAddress(monitor, word)) : [];
  for (const each of watchpointsOn(monitor, switches, words)) watchpoints.add(each);
  for (const address of addresses) machine.interpreter.breakpoints.add(address);
}

export function removeBreakpoints(monitor: Monitor, line: CommandLine): void {
  const { breakpoints } = monitor.machine.interpreter;
  const { diskBreakpoints, watchpoints } = monitor;
  const switches = line.switches(SWITCHES) || 'e';
  const first = line.word();
  if (first === '' || first === 'all') {
    breakpoints.clear();
    diskBreakpoints.remove();
    watchpoints.remove();
  } else if (first === 'rk') {
    diskBreakpoints.remove(line.ended ? undefined : diskBreakpoint(line));
  } else {
    const words = [first, ...line.words()];
    for (const each of watchpointsOn(monitor, switches, words)) watchpoints.remove(each);
    if (switches.includes('e')) for (const word of words) breakpoints.delete(codeAddress(monitor, word));
  }
}

/** Each as `nobreak` takes it. */
export function listBreakpoints({ machine, diskBreakpoints, watchpoints }: Monitor): string[] {
  const addresses = [...machine.interpreter.breakpoints].sort((a, b) => a - b);
  return [
    ...addresses.map((address) => octal(address)),
    ...watchpoints.all.map(describeWatchpoint),
    ...diskBreakpoints.all.map(describeDiskBreakpoint),
  ];
}
