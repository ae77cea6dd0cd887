// What the Path and Kernel panels are told of the kernel.
import { type ControllerView, controllerViews } from '../../src/inspect/devices.ts';
import type { Journey } from '../../src/inspect/journeys.ts';
import { stackOf } from '../../src/inspect/stack.ts';
import type { TraceSummary } from '../../src/inspect/trace-summary.ts';
import type { StackView } from '../../src/machine/guest-kernel.ts';
import type { Moment } from '../../src/session/debug/kernel-breakpoints.ts';
import { describePoint } from '../../src/session/debug/kernel-points.ts';
import type { Session } from '../../src/session/session.ts';
import { MICROSECOND } from '../../src/unibus/clock.ts';
import type { StopView } from '../protocol.ts';

interface AroundKernel {
  readonly controllers: readonly ControllerView[];
  readonly journeys: readonly Journey[];
}

/** The hosted kernel runs on past a point that it is stopped at, so these are copied there, as its own views are. */
const copies = new WeakMap<Moment, AroundKernel>();

const live = ({ machine }: Session, { journeys, teller }: TraceSummary): AroundKernel => ({
  controllers: controllerViews(machine),
  journeys: journeys.latest(teller.story?.began ?? 0),
});

export function copyAtMoments(session: Session, summary: TraceSummary): void {
  session.breakpoints.kernel.onMoment = (moment) => copies.set(moment, live(session, summary));
}

export function aroundKernel(session: Session, summary: TraceSummary): AroundKernel {
  const { moment } = session.breakpoints.kernel;
  return (moment && copies.get(moment)) ?? live(session, summary);
}

export function stopView({ breakpoints }: Session): StopView | undefined {
  const { point, time = 0 } = breakpoints.kernel.moment ?? {};
  if (!point) return undefined;
  const { event } = point;
  return {
    kind: point.event ? point.event.type : point.byInterrupt ? 'interrupt' : 'call',
    reason: describePoint(point),
    time: time / MICROSECOND,
    buffer: event && 'buffer' in event ? event.buffer : undefined,
  };
}

/** A process that has ended gives way to what is running. */
export function stackView(session: Session, pid: number | undefined): StackView {
  return stackOf(session, session.shownKernel?.processes().find((each) => each.pid === pid)?.pid);
}
