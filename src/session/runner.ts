// Runs the machine until something stops it: straight through for the library, or beside the wall clock for a person.
import { type RunFailure, TimedOut } from '../common/errors.ts';
import { printable } from '../common/text.ts';
import type { RunEnd } from '../cpu/interpreter.ts';
import type { Advice } from '../guests/advice.ts';
import type { Machine } from '../machine/machine.ts';
import { type Pace, runPaced } from '../machine/pacing.ts';
import { SECOND } from '../unibus/clock.ts';
import type { SessionConsole } from './console/console.ts';
import type { Breakpoints } from './debug/breakpoints.ts';
import type { History } from './history/history.ts';
import type { SessionHost } from './host.ts';
import { type Job, runWithPauses } from './job.ts';
import type { KernelControl } from './kernel-control.ts';
import type { MediaControl } from './media-control.ts';
import { hasCome, type Moment, roomBefore } from './moment.ts';

interface Parts {
  readonly machine: Machine;
  readonly kernel: KernelControl;
  readonly console: SessionConsole;
  readonly history: History;
  readonly media: MediaControl;
  readonly breakpoints: Breakpoints;
  readonly advice: Advice;
  readonly host: SessionHost;
}

export const STOP_REASONS: Readonly<Record<RunEnd, string>> = {
  halt: 'HALT instruction',
  'double-error': 'Double bus error',
  steps: 'Step expired',
  breakpoint: 'Breakpoint',
  requested: 'Simulation stopped',
  deadline: 'Simulation stopped',
  stalled: 'WAIT with no interrupt to come',
};

export interface Stop {
  readonly end: RunEnd;
  /** In words. */
  readonly reason: string;
  /** It was a data, disk or kernel breakpoint. */
  readonly hit: boolean;
  /** The name of the breakpoint that it was, as `Breakpoints.all` has it. */
  readonly breakpoint: string | undefined;
  /** The one of the run's limits that it was. */
  readonly limit: Moment | undefined;
  /** What the host stopped it for. */
  readonly failure: RunFailure | undefined;
}

/** Long work gives the host a turn about this often, in milliseconds. */
const TURN_MS = 50;

export class Runner {
  /** Until it is set, a run that a person is typing at goes `fast` and any other flat out. */
  pace: Pace | undefined = undefined;
  /** Set to end the run or the job in progress. It stays set until whoever starts the next one clears it. */
  interrupted = false;
  /** Within `runPaced`, which is when the guest can take keys. */
  running = false;
  /** Runs the machine for a while. A profiler wraps it, to look at the machine in between. */
  advance = (deadline: number, steps: number): RunEnd => {
    const { history, kernel, media, advice } = this.parts;
    try {
      const end = this.advanceByMoments(deadline, steps);
      advice.look(end === 'stalled');
      return end;
    } catch (error) {
      // If the hosted kernel stops, what it had not written still goes to the packs.
      if (kernel.core?.processor.failure && !history.inPast) media.sync();
      throw error;
    }
  };
  private failure: RunFailure | undefined = undefined;
  private yieldedAt = 0;
  /** The run in progress ends at the first of these. */
  private limits: readonly Moment[] = [];
  private limitReached: Moment | undefined = undefined;

  constructor(private readonly parts: Parts) {}

  /** Ends the run in progress with this failure. If the time is up, it ends the next one too. */
  fail(failure: RunFailure): void {
    this.failure = failure;
    this.parts.machine.interpreter.requestStop();
  }

  /** Lets the host see to its signals, if it is time for that, and throws if its deadline has passed. */
  async yieldToHost(): Promise<void> {
    const { host } = this.parts;
    if (host.wall.now() - this.yieldedAt < TURN_MS) return;
    await host.wall.sleep(0);
    this.yieldedAt = host.wall.now();
    host.checkDeadline?.();
  }

  perform<Result>(job: Job<Result>): Promise<Result> {
    return runWithPauses(job, () => this.yieldToHost());
  }

  /** Runs flat out until `done` says so or the machine stops, and no further than `deadline`, in nanoseconds. */
  runUntil(done: () => boolean, deadline: number): Stop {
    const { clock } = this.parts.machine.bus;
    while (!done()) {
      if (clock.now >= deadline) return this.stop('deadline');
      const end = this.advance(Math.min(deadline, clock.now + SECOND), Number.POSITIVE_INFINITY);
      if (end !== 'deadline' && end !== 'requested') return this.stop(end);
    }
    return this.stop('requested');
  }

  /** Runs to the next stop, expected text or limit. `awaiting` says that a script waits for it, and no person. */
  async runPaced(steps: number, awaiting: boolean, limits: readonly Moment[] = []): Promise<Stop> {
    const { machine, host, console, breakpoints } = this.parts;
    host.checkReady?.();
    if (!(this.failure instanceof TimedOut)) this.failure = undefined;
    const stepping = steps !== Number.POSITIVE_INFINITY;
    console.resume();
    if (breakpoints.kernel.stopAtLaterMoment()) return this.stop('requested');
    this.running = true;
    this.limits = limits;
    const end = await runPaced(machine, host.wall, {
      steps,
      get keyboard(): boolean {
        return host.keyboard && !stepping;
      },
      pace: () => this.pace ?? (host.keyboard && !stepping && !awaiting ? 'fast' : 'flat'),
      interrupted: () => this.interrupted || this.failure !== undefined || console.met.length > 0,
      advance: (deadline, most) => this.advance(deadline, most),
      afterTurn: () => {
        console.typist.turn();
        if (!stepping && this.waitsInVain) return 'stalled';
        return console.typist.busy || console.sender.willType ? 'busy' : undefined;
      },
    }).finally(() => {
      this.running = false;
      this.limits = [];
    });
    // A step that could never end is over at once.
    return this.stop(end === 'stalled' && stepping ? 'steps' : end);
  }

  /** Only a key could wake the hosted kernel, and nobody is there to type one. */
  get waitsInVain(): boolean {
    const { host, history, kernel, console } = this.parts;
    const awaited = host.keyboard || history.inPast || console.sender.willType || this.limits.length > 0;
    return !awaited && kernel.unix?.waitsOnlyForKey === true;
  }

  /** Why nothing will happen while `waitsInVain`. */
  describeSleepers(): string {
    const sleepers = this.parts.kernel.guest?.cache().sleepers.filter(({ pid }) => pid !== 0) ?? [];
    return `Every process sleeps: ${sleepers.map(({ name, waitsFor }) => `${printable(name)} waits for ${waitsFor}`).join(', ')}`;
  }

  /** Interrupts the run wherever the sender is to look at the machine, and ends it at a limit. */
  private advanceByMoments(deadline: number, steps: number): RunEnd {
    const { machine, history, console } = this.parts;
    const { sender } = console;
    const { clock } = machine.bus;
    const lastStep = machine.interpreter.instructions + steps;
    for (;;) {
      const { due } = sender;
      const moments = due ? [due, ...this.limits] : this.limits;
      const stepsLeft = lastStep - machine.interpreter.instructions;
      if (moments.length === 0) return history.advance(deadline, stepsLeft);
      const rooms = moments.map((moment) => roomBefore(machine, moment));
      const time = Math.min(...rooms.map((room) => room.time));
      const most = Math.min(stepsLeft, ...rooms.map((room) => room.steps));
      const end = history.advance(Math.min(deadline, clock.now + time), most);
      // With no event to come, the nearest moment is the next thing that happens.
      const idle = end === 'stalled' && (sender.willType || this.limits.length > 0);
      const nearest = idle ? moments[rooms.findIndex((room) => room.time === time)] : undefined;
      if (nearest) clock.skipTo(clock.now + roomBefore(machine, nearest).time);
      else if (end !== 'deadline' && end !== 'steps') return end;
      if (due && (due === nearest || hasCome(machine, due))) sender.look(due === nearest);
      this.limitReached = this.limits.find((limit) => limit === nearest || hasCome(machine, limit));
      if (this.limitReached) return 'requested';
      if (machine.interpreter.instructions >= lastStep) return 'steps';
      if (clock.now >= deadline) return 'deadline';
    }
  }

  private stop(end: RunEnd): Stop {
    const { failure, limitReached: limit } = this;
    const breakpoint = this.parts.breakpoints.nameOfHit(end === 'breakpoint');
    const hit = this.parts.breakpoints.takeHit();
    this.parts.breakpoints.kernel.machineStopped();
    this.failure = this.limitReached = undefined;
    const reason = hit ?? (end === 'stalled' && this.waitsInVain ? this.describeSleepers() : STOP_REASONS[end]);
    return { end, reason, hit: hit !== undefined, breakpoint, limit, failure };
  }
}
