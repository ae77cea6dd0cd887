// Stops the machine at a point in the kernel's work, and knows which point it is stopped at.
//
// A real kernel stops at the very instruction. The hosted kernel is TypeScript, which cannot be paused in the middle
// of a function: it runs on until it next leaves the processor to the machine. So the kernel's views are copied at the
// point itself, and at each point after it in that entry to the kernel. The user then sees the copies, and steps through
// them before the machine runs again.
import { frozen, type GuestKernel } from '../../machine/guest-kernel.ts';
import type { Machine } from '../../machine/machine.ts';
import type { KernelControl } from '../kernel-control.ts';
import { BreakpointSet, type StopFor } from './breakpoint-set.ts';
import {
  describeKernelBreakpoint,
  describePoint,
  type KernelBreakpoint,
  type KernelPoint,
  stopsAt,
} from './kernel-points.ts';

/**
 * Puts points in order, the same way in every replay. `time` is in nanoseconds. All points of one entry to the hosted
 * kernel have the time of that entry, and half a nanosecond more.
 */
export interface PointPosition {
  readonly time: number;
  readonly events: number;
  /** Since the last event. */
  readonly calls: number;
}

export interface Moment {
  readonly point: KernelPoint;
  readonly position: PointPosition;
  /** In nanoseconds. */
  readonly time: number;
  /** The hosted kernel as it was then. */
  readonly guest: GuestKernel | undefined;
}

/** Of one entry to the kernel, no more points are kept than these, nor more buffers copied in all. */
const MOST_MOMENTS = 2000;
const MOST_BUFFERS = 300_000;

const compare = (a: PointPosition, b: PointPosition): number =>
  a.time - b.time || a.events - b.events || a.calls - b.calls;

export class KernelBreakpoints extends BreakpointSet<KernelBreakpoint> {
  /** Told of each moment that is kept while the hosted kernel runs on, so that a host can copy its own views too. */
  onMoment: ((moment: Moment) => void) | undefined = undefined;
  /** Those that are set, and the one of a step. */
  private active: readonly KernelBreakpoint[] = [];
  private unlisten: (() => void) | undefined = undefined;
  private position = { time: -1, events: 0, calls: 0, restores: 0 };
  /** The first is the one that the user is at. */
  private moments: Moment[] = [];
  /** The machine's time once it had stopped for them. They are forgotten when it moves. */
  private stoppedAt: number | undefined = undefined;
  /** While set, it is given each point that would stop the machine, and says whether it does. */
  private filter: ((position: PointPosition) => boolean) | undefined = undefined;

  constructor(
    private readonly machine: Machine,
    private readonly kernel: KernelControl,
    private readonly stop: StopFor,
  ) {
    super(describeKernelBreakpoint);
  }

  /** The point that the machine is stopped at, if it is. */
  get moment(): Moment | undefined {
    return this.stoppedAt === this.machine.bus.clock.now ? this.moments[0] : undefined;
  }

  /** Does `work` with one more breakpoint. */
  async alsoAt<Result>(step: KernelBreakpoint, work: () => Promise<Result>): Promise<Result> {
    this.arm(step);
    try {
      return await work();
    } finally {
      this.arm();
    }
  }

  /** To be called before a run. True if a point that the kernel has run past stops it at once. */
  stopAtLaterMoment(): boolean {
    const later = this.moment ? this.moments.slice(1) : [];
    const index = later.findIndex(({ point }) => this.active.some((at) => stopsAt(at, point)));
    this.moments = index < 0 ? [] : later.slice(index);
    if (index >= 0) this.stopFor(later[index].point);
    return index >= 0;
  }

  /** To be called after a run. */
  machineStopped(): void {
    this.stoppedAt ??= this.machine.bus.clock.now;
  }

  /** From now until `endSearch` nothing stops the machine. The function gives the last point that would have, before this one. */
  searchBack(): () => PointPosition | undefined {
    const here = this.moment?.position ?? { time: this.machine.bus.clock.now + 0.25, events: 0, calls: 0 };
    let last: PointPosition | undefined;
    this.filter = (position) => {
      if (compare(position, here) < 0) last = position;
      return false;
    };
    return () => last;
  }

  /** From now until `endSearch` only that point stops the machine. The function says whether it has. */
  searchFor(wanted: PointPosition): () => boolean {
    this.moments = [];
    this.filter = (position) => compare(position, wanted) === 0;
    return () => this.moments.length > 0;
  }

  endSearch(): void {
    this.filter = undefined;
  }

  private readonly onCall = (routine: string, byInterrupt: boolean): void => this.reach({ routine, byInterrupt });

  /** The trace is listened to only while there is a need, since it costs nothing otherwise. */
  protected arm(step?: KernelBreakpoint): void {
    const { kernel } = this;
    this.active = step ? [...this.all, step] : this.all;
    const wanted = this.active.length > 0;
    this.unlisten?.();
    this.unlisten = wanted ? this.machine.bus.trace.listen((event) => this.reach({ event })) : undefined;
    kernel.onCall = wanted ? this.onCall : undefined;
    kernel.probesCalls = this.active.some(({ kind }) => kind !== 'event');
  }

  private reach(point: KernelPoint): void {
    const { core, restores } = this.kernel;
    const { now } = this.machine.bus.clock;
    const time = core?.calls.recording ? core.scheduler.enteredAt + 0.5 : now;
    const last =
      this.position.time === time && this.position.restores === restores ? this.position : { events: 0, calls: 0 };
    const position = point.event
      ? { time, events: last.events + 1, calls: 0, restores }
      : { time, events: last.events, calls: last.calls + 1, restores };
    this.position = position;
    if (this.stoppedAt === undefined && this.moments[0]?.position.time === time) this.keep(point, position);
    else if (
      this.active.some((at) => stopsAt(at, point)) &&
      (this.filter?.(position) ?? !this.machine.interpreter.ignoreBreakpoints)
    ) {
      this.moments = [];
      this.stoppedAt = undefined;
      this.keep(point, position);
      this.stopFor(point);
    }
  }

  private stopFor(point: KernelPoint): void {
    const met = this.all.find((at) => stopsAt(at, point));
    this.stop(describePoint(point), met && describeKernelBreakpoint(met));
  }

  private keep(point: KernelPoint, position: PointPosition): void {
    const { moments, kernel } = this;
    const { core, guest } = kernel;
    if (moments.length >= Math.min(MOST_MOMENTS, MOST_BUFFERS / (core?.bio.buffers.length ?? 1))) return;
    const copy = core?.calls.recording && guest ? frozen(guest) : undefined;
    const moment = { point, position, time: this.machine.bus.clock.now, guest: copy };
    moments.push(moment);
    if (copy) this.onMoment?.(moment);
  }
}
