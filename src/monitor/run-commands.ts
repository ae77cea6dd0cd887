// The commands that start the processor: boot, go, run, step and next; and reset and runlimit.
import { InputError, quote } from '../common/errors.ts';
import { PC } from '../cpu/status.ts';
import { Controller } from '../devices/controller.ts';
import { parseDate, setGuestDate } from '../session/guest-date.ts';
import { momentAfter } from '../session/moment.ts';
import { findAddress, instructionAt } from '../session/places.ts';
import type { Session } from '../session/session.ts';
import { SECOND } from '../unibus/clock.ts';
import { WHOLE_WORD } from '../unibus/registers.ts';
import { codeAddress } from './breakpoints.ts';
import { type CommandContext, passOver } from './command.ts';
import {
  type CommandLine,
  controllersNamed,
  DISK_WORDS,
  decimalNumber,
  expand,
  octalNumber,
  unitNamed,
} from './command-line.ts';
import { kernelStep } from './kernel-points.ts';
import type { RunRequest } from './runs.ts';
import { failingAs, OK, type Status } from './status.ts';
import { expectRule, scaledNumber } from './terminal-commands.ts';

const [JSR, JSR_MASK] = [0o004000, 0o177000];
const BR_TO_ITSELF = 0o000777;
const PASSES_IN_TURN = 10_000;
/** Longer than a full reel takes to rewind. */
const LONGEST_TRANSFER = 300 * SECOND;
/** A subroutine may skip its arguments, so it may return to any of so many words after its call. */
const RETURN_WORDS = 10;
/** What SIMH's machine has unless a script takes it away. */
const SIMH_DEVICES = ['rl', 'rp', 'rq', 'tm', 'ptr', 'ptp', 'lpt', 'dz'];
const MICROSECONDS_IN = { microseconds: 1, useconds: 1, seconds: 1e6, minutes: 60e6, hours: 3600e6 };

/** For a script that was written for SIMH. A device that would clash with another is left out. */
function fitSimhDevices({ modes, session: { machine, media, history } }: CommandContext): void {
  if (!modes.standIn || machine.interpreter.instructions > 0 || history.inPast) return;
  for (const device of SIMH_DEVICES.filter((name) => !machine.slot(name).fitted)) {
    try {
      machine.slot(device).checkFit();
      media.input({ type: 'set', setting: 'controller', device, enabled: true });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
}

function untilClause(monitor: CommandContext, line: CommandLine): RunRequest {
  if (line.ended || line.peekWord() !== 'until') return {};
  line.word();
  const isText = line.atString || /^(-|\[|haltafter=)/.test(line.peekWord());
  if (isText) return { until: expectRule(monitor, line, line.switches('rit'), undefined) };
  return { stopAt: line.list('what to wait for').map((word) => codeAddress(monitor.session, word)) };
}

/**
 * A bootstrap may start a transfer and then branch to itself, for the operator to restart it once the tape has stopped. A
 * script for SIMH allows only some thousands of passes for that, so here the loop goes on for as long as it has to.
 */
async function finishTransfers({ session: { machine, breakpoints }, runs }: CommandContext): Promise<Status> {
  const pc = machine.cpu.r[PC];
  const waiting = (): boolean =>
    findAddress(machine, machine.cpu.r[PC], true)?.get() === BR_TO_ITSELF &&
    machine.slots.some(({ device }) => device instanceof Controller && device.busy);
  if (!waiting()) return OK;
  const latest = machine.bus.clock.now + LONGEST_TRANSFER;
  const hadBreakpoint = breakpoints.code.has(pc);
  breakpoints.code.delete(pc);
  try {
    while (waiting() && machine.bus.clock.now < latest) {
      const status = await runs.run({ steps: PASSES_IN_TURN, quiet: 'steps' });
      if (status.name !== 'STEP') return status;
    }
    return OK;
  } finally {
    if (hadBreakpoint) breakpoints.code.add(pc);
  }
}

export async function go(monitor: CommandContext, line: CommandLine, resetFirst = false): Promise<Status> {
  const { session, runs } = monitor;
  const quiet = line.switches('q') !== '';
  const address = line.ended || line.peekWord() === 'until' ? undefined : octalNumber(line.word(), WHOLE_WORD);
  const until = untilClause(monitor, line);
  line.end();
  fitSimhDevices(monitor);
  if (monitor.modes.expectsQuickDevices && address !== undefined && address !== session.machine.cpu.r[PC]) {
    const status = await finishTransfers(monitor);
    if (status !== OK) return status;
  }
  if (resetFirst) session.reset();
  if (address !== undefined) session.deposit('pc', address);
  return runs.run({ ...until, quiet });
}

export function step(monitor: CommandContext, line: CommandLine): Promise<Status> {
  const { session, runs } = monitor;
  const switches = line.switches('qt');
  const quiet = switches.includes('q');
  const word = line.word();
  const inKernel = kernelStep(session, word, line);
  line.end();
  fitSimhDevices(monitor);
  if (inKernel) return session.breakpoints.kernel.alsoAt(inKernel, () => runs.run({ quiet }));
  if (DISK_WORDS.includes(word))
    return session.breakpoints.disk.atEveryEvent(controllersNamed(word), () => runs.run({ quiet }));
  const count = word === '' ? 1 : scaledNumber(word, 1);
  return runs.run(
    switches.includes('t') ? { limit: momentAfter(session.machine, 'time', count), quiet } : { steps: count, quiet },
  );
}

/** Where the subroutine that the next instruction calls may return to. Undefined if it calls none. */
function returnAddresses({ machine }: Session): number[] | undefined {
  const pc = machine.cpu.r[PC];
  const call = instructionAt(machine, pc, true);
  if (!call || ((findAddress(machine, pc, true)?.get() ?? 0) & JSR_MASK) !== JSR) return undefined;
  const after = pc + 2 * call.words;
  // A subroutine that begins just after its call is no place to return to.
  const start = Number.parseInt(/,(?:@#)?([0-7]+)$/.exec(call.text)?.[1] ?? '0', 8);
  const addresses = Array.from({ length: RETURN_WORDS }, (_, index) => (after + 2 * index) & WHOLE_WORD);
  return addresses.filter((address) => address === after || start <= after || address < start);
}

/** As `step`, but a call and all that it does count as one instruction. */
export async function next({ session, runs }: CommandContext, line: CommandLine): Promise<Status> {
  const quiet = line.switches('q') !== '';
  const count = line.ended ? 1 : scaledNumber(line.word(), 1);
  line.end();
  let status = OK;
  for (let left = count; left > 0 && (left === count || status.name === 'STEP'); left--) {
    const returns = returnAddresses(session);
    status = await runs.run({ ...(returns ? { returns } : { steps: 1 }), quiet: quiet || (left > 1 && 'steps') });
    await session.runner.yieldToHost();
  }
  return status;
}

/** Just before a boot from that unit, if `set date` has asked for it. */
export function giveDate({ session, modes }: CommandContext, unit: string): void {
  if (modes.date !== undefined) setGuestDate(session, unit, parseDate(modes.date, Date.now));
}

export function boot(monitor: CommandContext, line: CommandLine): Promise<Status> {
  const { session, files, modes, runs } = monitor;
  // If the boot cannot start and the script goes on, its exit status still tells.
  if (modes.standIn) modes.endStatus = 2;
  const before = line.switches('oq');
  const unit = unitNamed(line.required('the drive'));
  const switches = before + line.switches('oq');
  line.end();
  failingAs('UNATT', () => files.checkBootable?.(session.machine.mediumToBoot(unit)));
  fitSimhDevices(monitor);
  giveDate(monitor, unit);
  session.boot(unit, session.kernel.choice, { oldBootstrap: switches.includes('o') });
  return runs.run({ quiet: switches.includes('q') });
}

export function reset(monitor: CommandContext, line: CommandLine): void {
  line.switches('p');
  const device = line.word();
  line.end();
  if (['', 'all', 'cpu'].includes(device)) monitor.session.reset();
  else passOver(monitor, `reset ${device}`, 'reset alone resets every device');
}

export function runLimit({ session, runs }: CommandContext, line: CommandLine): void {
  const amount = line.required('the limit');
  const word = line.word() || 'instructions';
  line.end();
  const units = expand(word, ['instructions', ...Object.keys(MICROSECONDS_IN)]);
  if (!units)
    throw new InputError(`a run limit is in instructions, microseconds, seconds, minutes or hours, not ${quote(word)}`);
  const scale = MICROSECONDS_IN[units as keyof typeof MICROSECONDS_IN];
  const count = decimalNumber(String(scaledNumber(amount, 1)), 1, Math.floor(1e12 / (scale ?? 1)));
  const moment = momentAfter(session.machine, scale ? 'time' : 'work', count * (scale ?? 1));
  runs.limit = { moment, amount: String(count), units };
}

export function noRunLimit({ runs }: CommandContext, line: CommandLine): void {
  line.end();
  runs.limit = undefined;
}
