// Stops the machine at something that a disk controller does.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { type DiskEvent, deviceOf, isCommand, isDone, isInterrupt, unitOf } from '../../devices/disk/events.ts';
import { deviceTypeNamed } from '../../devices/registry.ts';
import type { Trace, TraceEvent } from '../../unibus/trace.ts';
import { BreakpointSet, type StopFor } from './breakpoint-set.ts';

/** A command to that controller, of that function, which touches that block. What is left out matches anything. */
export interface DiskBreakpoint {
  readonly device: string;
  readonly function?: string;
  readonly block?: number;
}

export const describeDiskBreakpoint = (at: DiskBreakpoint): string =>
  [at.device, at.function ?? 'any', at.block ?? []].flat().join(' ');

function describeEvent(event: DiskEvent): string {
  const unit = unitOf(event);
  // An MSCP command may name a unit that there is not.
  const title = deviceTypeNamed(deviceOf(event))?.title;
  if (isInterrupt(event)) return `${title} interrupt`;
  return `${title} ${isDone(event) ? 'ends' : 'begins'} ${event.function} of block ${event.block} on ${unit}`;
}

export class DiskBreakpoints extends BreakpointSet<DiskBreakpoint> {
  private stepping: readonly string[] = [];
  private unlisten: (() => void) | undefined = undefined;

  constructor(
    private readonly trace: Trace,
    private readonly stop: StopFor,
  ) {
    super(describeDiskBreakpoint);
  }

  /** Does `work` with a stop at every command, end of a command and interrupt of these controllers. */
  async atEveryEvent<Result>(devices: readonly string[], work: () => Promise<Result>): Promise<Result> {
    this.stepping = devices;
    this.arm();
    try {
      return await work();
    } finally {
      this.stepping = [];
      this.arm();
    }
  }

  private metBy(event: DiskEvent): DiskBreakpoint | undefined {
    if (!isCommand(event)) return undefined;
    const end = event.block + Math.max(1, Math.ceil((2 * event.words) / BLOCK_BYTES));
    return this.all.find(
      ({ device, function: name = event.function, block = event.block }) =>
        device === deviceOf(event) && name === event.function && block >= event.block && block < end,
    );
  }

  private hear(event: TraceEvent): void {
    if (!isCommand(event) && !isDone(event) && !isInterrupt(event)) return;
    const met = this.metBy(event);
    if (met || this.stepping.includes(deviceOf(event)))
      this.stop(describeEvent(event), met && describeDiskBreakpoint(met));
  }

  /** The trace is listened to only while there is a need, since it costs nothing otherwise. */
  protected arm(): void {
    this.unlisten?.();
    this.unlisten = undefined;
    if (this.stepping.length === 0 && this.isEmpty) return;
    this.unlisten = this.trace.listen((event) => this.hear(event));
  }
}
