// The `break` and `nobreak` commands.

import { InputError } from '../common/errors.ts';
import { octal } from '../common/words.ts';
import { PC } from '../cpu/status.ts';
import type { ControllerType } from '../devices/controller.ts';
import { mostBlocks } from '../devices/disk/drive-type.ts';
import { controllerTypeNamed, diskTypeNamed } from '../devices/registry.ts';
import { symbolsOf } from '../inspect/symbols.ts';
import { type DiskBreakpoint, describeDiskBreakpoint } from '../session/debug/disk-breakpoints.ts';
import { describeKernelBreakpoint } from '../session/debug/kernel-points.ts';
import { describeWatchpoint, WATCHES, type Watchpoint } from '../session/debug/watchpoints.ts';
import { LAST_ADDRESS } from '../session/places.ts';
import type { Session } from '../session/session.ts';
import { WHOLE_WORD } from '../unibus/registers.ts';
import type { CommandContext } from './command.ts';
import { type CommandLine, choose, decimalNumber, octalNumber } from './command-line.ts';
import { kernelBreakpoint, whyUnreachable } from './kernel-points.ts';
import { addressRange } from './selection.ts';
import { trailingActions } from './terminal-commands.ts';

/** `e` is for an instruction's being executed, and SIMH's `p` for the same at a physical address. */
const SWITCHES = `ep${Object.keys(WATCHES).join('')}`;
const MOST_IN_RANGE = 4096;

/** An octal number, or a symbol of the program that is running. */
export function codeAddress({ machine }: Session, word: string): number {
  return (/^\d/.test(word) ? undefined : symbolsOf(machine).addressOf(word)) ?? octalNumber(word, WHOLE_WORD);
}

/** One address, or each even one of a range. */
function addressesIn(word: string, largest: number, single: (word: string) => number): number[] {
  const range = /[-:/]/.test(word) ? addressRange(word, largest) : undefined;
  if (!range) return [single(word)];
  const first = range.first & ~1;
  const length = ((range.last - first) >> 1) + 1;
  if (length > MOST_IN_RANGE) throw new InputError(`a range may have ${MOST_IN_RANGE} breakpoints at most`);
  return Array.from({ length }, (_, index) => first + 2 * index);
}

const codeAddresses = (session: Session, word: string): number[] =>
  addressesIn(word, WHOLE_WORD, (each) => codeAddress(session, each));

function diskBreakpoint({ name: device, functions }: ControllerType, line: CommandLine): DiskBreakpoint {
  const name = line.ended ? 'any' : choose('a disk breakpoint', line.word(), ['any', ...functions]);
  const disk = diskTypeNamed(device);
  const block = line.ended ? undefined : decimalNumber(line.word(), 0, disk && mostBlocks(disk.driveTypes) - 1);
  line.end();
  return { device, function: name === 'any' ? undefined : name, block };
}

/** One for each of the switches and each address that the word names. */
function watchpointsOn(session: Session, switches: string, word: string): Watchpoint[] {
  const kinds = (Object.keys(WATCHES) as Watchpoint['kind'][]).filter((kind) => switches.includes(kind));
  const physical = (): number[] =>
    addressesIn(word, LAST_ADDRESS, (each) => octalNumber(each, LAST_ADDRESS)).map((address) =>
      session.breakpoints.data.physical(address),
    );
  return kinds.flatMap((kind) =>
    (WATCHES[kind].physical ? physical() : codeAddresses(session, word)).map((address) => ({
      kind,
      address: address & ~1,
    })),
  );
}

const namesOf = (watchpoints: readonly Watchpoint[], addresses: readonly number[]): string[] => [
  ...watchpoints.map(describeWatchpoint),
  ...addresses.map((each) => octal(each)),
];

/** With no address, the breakpoint is at PC. A count in brackets may follow an address, and commands a semicolon. */
export function addBreakpoints(monitor: CommandContext, line: CommandLine): void {
  const { session, runs } = monitor;
  const { code, data, disk, kernel } = session.breakpoints;
  const switches = line.switches(SWITCHES) || 'e';
  const first = line.word() || octal(session.machine.cpu.r[PC]);
  const controller = controllerTypeNamed(first);
  const command = controller && diskBreakpoint(controller, line);
  const point = kernelBreakpoint(session, first, line);
  const places = (controller || point ? [] : [first, ...line.words()]).map((text) => {
    const [, word, count = '1'] = /^(.*?)(?:\[(.*)\])?$/.exec(text) ?? [];
    const addresses = /[ep]/.test(switches) ? codeAddresses(session, word) : [];
    return { addresses, watchpoints: watchpointsOn(session, switches, word), count: decimalNumber(count, 0) };
  });
  const { actions } = trailingActions(monitor, line);
  // A breakpoint that is set again keeps its commands, unless it is given others.
  const note = (name: string, count = 1): void => {
    runs.breakRules.set(name, {
      count,
      actions: actions.length > 0 ? actions : (runs.breakRules.get(name)?.actions ?? []),
    });
  };
  if (switches.includes('p')) session.host.notice('break -p takes its address for a virtual one here');
  if (command) {
    disk.add(command);
    note(describeDiskBreakpoint(command));
  }
  if (point) {
    kernel.add(point);
    note(describeKernelBreakpoint(point));
    // Before a boot there is no kernel yet, and that is no fault.
    const cause = session.machine.cpu.mmu.relocating && whyUnreachable(session, point);
    if (cause) session.host.notice(`${first} will not be met. ${cause}`);
  }
  for (const { addresses, watchpoints, count } of places) {
    for (const each of watchpoints) data.add(each);
    for (const address of addresses) code.add(address);
    for (const name of namesOf(watchpoints, addresses)) note(name, count);
  }
}

export function removeBreakpoints({ session, runs }: CommandContext, line: CommandLine): void {
  const { code, data, disk, kernel } = session.breakpoints;
  const switches = line.switches(SWITCHES) || 'e';
  const first = line.word();
  const controller = controllerTypeNamed(first);
  const anyBlock = line.ended;
  const point = kernelBreakpoint(session, first, line);
  if (first === '' || first === 'all') session.breakpoints.clear();
  else if (point) {
    const ofType = kernel.all.filter((each) => anyBlock && each.kind === 'event' && each.type === first);
    for (const each of [point, ...ofType]) kernel.remove(each);
  } else if (controller) {
    const chosen = line.ended ? disk.all.filter(({ device }) => device === first) : [diskBreakpoint(controller, line)];
    for (const each of chosen) disk.remove(each);
  } else {
    for (const word of [first, ...line.words()]) {
      const watchpoints = watchpointsOn(session, switches, word);
      const addresses = /[ep]/.test(switches) ? codeAddresses(session, word) : [];
      for (const each of watchpoints) data.remove(each);
      for (const address of addresses) code.delete(address);
      for (const name of namesOf(watchpoints, addresses)) runs.breakRules.delete(name);
    }
    return;
  }
  const left = new Set(session.breakpoints.all);
  for (const name of runs.breakRules.keys()) if (!left.has(name)) runs.breakRules.delete(name);
}

/** Each as `break` takes it. */
export function describeBreakpoints({ session, runs }: CommandContext): string[] {
  return session.breakpoints.all.map((name) => {
    const { count = 1, actions = [] } = runs.breakRules.get(name) ?? {};
    return [count > 1 ? `${name}[${count}]` : name, ...actions].join('; ');
  });
}
