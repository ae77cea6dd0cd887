// The `break` and `nobreak` commands.
import type { ControllerType } from '../devices/controller.ts';
import { mostBlocks } from '../devices/disk/drive-type.ts';
import { controllerTypeNamed, diskTypeNamed } from '../devices/registry.ts';
import { symbolsOf } from '../inspect/symbols.ts';
import type { DiskBreakpoint } from '../session/debug/disk-breakpoints.ts';
import { WATCHES, type Watchpoint } from '../session/debug/watchpoints.ts';
import { LAST_ADDRESS } from '../session/places.ts';
import type { Session } from '../session/session.ts';
import { WHOLE_WORD } from '../unibus/registers.ts';
import { type CommandLine, choose, decimalNumber, octalNumber } from './command-line.ts';
import { kernelBreakpoint, whyUnreachable } from './kernel-points.ts';

/** `e` is for an instruction's being executed. */
const SWITCHES = `e${Object.keys(WATCHES).join('')}`;

/** An octal number, or a symbol of the program that is running. */
function codeAddress({ machine }: Session, word: string): number {
  return (/^\d/.test(word) ? undefined : symbolsOf(machine).addressOf(word)) ?? octalNumber(word, WHOLE_WORD);
}

function diskBreakpoint({ name: device, functions }: ControllerType, line: CommandLine): DiskBreakpoint {
  const name = line.ended ? 'any' : choose('a disk breakpoint', line.word(), ['any', ...functions]);
  const disk = diskTypeNamed(device);
  const block = line.ended ? undefined : decimalNumber(line.word(), 0, disk && mostBlocks(disk.driveTypes) - 1);
  line.end();
  return { device, function: name === 'any' ? undefined : name, block };
}

/** One for each of the switches and each address on the rest of the line. */
function watchpointsOn(session: Session, switches: string, words: readonly string[]): Watchpoint[] {
  const kinds = (Object.keys(WATCHES) as Watchpoint['kind'][]).filter((kind) => switches.includes(kind));
  return kinds.flatMap((kind) =>
    words.map((word) => {
      const address = WATCHES[kind].physical
        ? session.breakpoints.data.physical(octalNumber(word, LAST_ADDRESS))
        : codeAddress(session, word);
      return { kind, address: address & ~1 };
    }),
  );
}

export function addBreakpoints(session: Session, line: CommandLine): void {
  const { code, data, disk, kernel } = session.breakpoints;
  const switches = line.switches(SWITCHES) || 'e';
  const first = line.required('the address');
  const controller = controllerTypeNamed(first);
  const point = kernelBreakpoint(session, first, line);
  if (controller) disk.add(diskBreakpoint(controller, line));
  if (point) {
    kernel.add(point);
    // Before a boot there is no kernel yet, and that is no fault.
    const cause = session.machine.cpu.mmu.relocating && whyUnreachable(session, point);
    if (cause) session.host.notice(`${first} will not be met. ${cause}`);
  }
  if (controller || point) return;
  const words = [first, ...line.words()];
  const addresses = switches.includes('e') ? words.map((word) => codeAddress(session, word)) : [];
  for (const each of watchpointsOn(session, switches, words)) data.add(each);
  for (const address of addresses) code.add(address);
}

export function removeBreakpoints(session: Session, line: CommandLine): void {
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
    const words = [first, ...line.words()];
    for (const each of watchpointsOn(session, switches, words)) data.remove(each);
    if (switches.includes('e')) for (const word of words) code.delete(codeAddress(session, word));
  }
}
