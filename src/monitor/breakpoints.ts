// The `break` and `nobreak` commands.
import { octal } from '../common/words.ts';
import { RK_FUNCTIONS } from '../devices/rk11-registers.ts';
import { PACK_BLOCKS } from '../formats/pack-image.ts';
import { WHOLE_WORD } from '../unibus/registers.ts';
import { type CommandLine, decimalNumber, octalNumber } from './command-line.ts';
import { type DiskBreakpoint, describeDiskBreakpoint } from './disk-breakpoints.ts';
import type { Monitor } from './monitor.ts';
import { choose } from './settings.ts';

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

export function addBreakpoints(monitor: Monitor, line: CommandLine): void {
  const { machine, diskBreakpoints } = monitor;
  line.switches('e');
  const first = line.required('the address');
  if (first === 'rk') diskBreakpoints.all = [...diskBreakpoints.all, diskBreakpoint(line)];
  else
    for (const address of [first, ...line.words()].map((word) => codeAddress(monitor, word)))
      machine.interpreter.breakpoints.add(address);
}

export function removeBreakpoints(monitor: Monitor, line: CommandLine): void {
  const { breakpoints } = monitor.machine.interpreter;
  const { diskBreakpoints } = monitor;
  const first = line.word();
  if (first === '' || first === 'all') {
    breakpoints.clear();
    diskBreakpoints.all = [];
  } else if (first === 'rk') {
    const chosen = line.ended ? undefined : describeDiskBreakpoint(diskBreakpoint(line));
    diskBreakpoints.all = diskBreakpoints.all.filter((each) => chosen && describeDiskBreakpoint(each) !== chosen);
  } else for (const word of [first, ...line.words()]) breakpoints.delete(codeAddress(monitor, word));
}

/** Each as `nobreak` takes it. */
export function listBreakpoints({ machine, diskBreakpoints }: Monitor): string[] {
  const addresses = [...machine.interpreter.breakpoints].sort((a, b) => a - b);
  return [...addresses.map((address) => octal(address)), ...diskBreakpoints.all.map(describeDiskBreakpoint)];
}
