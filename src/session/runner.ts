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
      const end = history.advance(deadline, steps);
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

  /** Runs to the next stop or expected text. `awaiting` says that a script waits for it, and no person. */
  async runPaced(steps: number, awaiting: boolean): Promise<Stop> {
    const { machine, host, console, breakpoints } = this.parts;
    host.checkReady?.();
    if (!(this.failure instanceof TimedOut)) this.failure = undefined;
    const stepping = steps !== Number.POSITIVE_INFINITY;
    const attended = host.keyboard && !stepping && !awaiting;
    console.resume();
    if (breakpoints.kernel.stopAtLaterMoment()) return this.stop('requested');
    this.running = true;
    const end = await runPaced(machine, host.wall, {
      steps,
      keyboard: host.keyboard && !stepping,
      pace: () => this.pace ?? (attended ? 'fast' : 'flat'),
      interrupted: () => this.interrupted || this.failure !== undefined || console.met.length > 0,
      advance: (deadline, most) => this.advance(deadline, most),
      afterTurn: () => {
        console.typist.turn();
        return !stepping && this.waitsInVain ? 'stalled' : console.typist.busy ? 'busy' : undefined;
      },
    }).finally(() => {
      this.running = false;
    });
    // A step that could never end is over at once.
    return this.stop(end === 'stalled' && stepping ? 'steps' : end);
  }

  /** Only a key could wake the hosted kernel, and nobody is there to type one. */
  get waitsInVain(): boolean {
    const { host, history, kernel } = this.parts;
    return !host.keyboard && !history.inPast && kernel.unix?.waitsOnlyForKey === true;
  }

  /** Why nothing will happen while `waitsInVain`. */
  describeSleepers(): string {
    const sleepers = this.parts.kernel.guest?.cache().sleepers.filter(({ pid }) => pid !== 0) ?? [];
    return `Every process sleeps: ${sleepers.map(({ name, waitsFor }) => `${printable(name)} waits for ${waitsFor}`).join(', ')}`;
  }

  private stop(end: RunEnd): Stop {
    const { failure } = this;
    const hit = this.parts.breakpoints.takeHit();
    this.parts.breakpoints.kernel.machineStopped();
    this.failure = undefined;
    const reason = hit ?? (end === 'stalled' && this.waitsInVain ? this.describeSleepers() : STOP_REASONS[end]);
    return { end, reason, hit: hit !== undefined, failure };
  }
}
