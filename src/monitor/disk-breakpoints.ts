// Stops the machine at something that the RK11 does.
import type { RkFunction } from '../devices/rk/registers.ts';
import type { Machine } from '../machine/machine.ts';
import type { TraceEvent } from '../unibus/trace.ts';

/** A command of that function which touches that block. What is left out matches anything. */
export interface DiskBreakpoint {
  readonly function?: RkFunction;
  readonly block?: number;
}

const WORDS_IN_BLOCK = 256;

export const describeDiskBreakpoint = (at: DiskBreakpoint): string =>
  ['rk', at.function ?? 'any', at.block ?? []].flat().join(' ');

/** "read of block 5 on rk0", for the three kinds of event that are the controller's. */
export function describeDiskEvent(event: TraceEvent): string | undefined {
  if (event.type === 'rk.interrupt') return 'RK11 interrupt';
  if (event.type !== 'rk.command' && event.type !== 'rk.done') return undefined;
  return `RK11 ${event.type === 'rk.done' ? 'ends' : 'begins'} ${event.function} of block ${event.block} on rk${event.drive}`;
}

export class DiskBreakpoints {
  /** What stopped the machine. Whoever runs it clears this. */
  hit: string | undefined = undefined;
  private readonly byName = new Map<string, DiskBreakpoint>();
  private anyEvent = false;
  private unlisten: (() => void) | undefined = undefined;

  constructor(private readonly machine: Machine) {}

  get all(): readonly DiskBreakpoint[] {
    return [...this.byName.values()];
  }

  add(each: DiskBreakpoint): void {
    this.byName.set(describeDiskBreakpoint(each), each);
    this.subscribe();
  }

  /** That one, or all. */
  remove(each?: DiskBreakpoint): void {
    if (each) this.byName.delete(describeDiskBreakpoint(each));
    else this.byName.clear();
    this.subscribe();
  }

  /** While set, every command, end of a command and interrupt is a stop. */
  set stepping(on: boolean) {
    this.anyEvent = on;
    this.subscribe();
  }

  matches(event: TraceEvent): boolean {
    if (event.type !== 'rk.command') return false;
    const blocks = Math.max(1, Math.ceil(event.words / WORDS_IN_BLOCK));
    return this.all.some(
      ({ function: name = event.function, block = event.block }) =>
        name === event.function && block >= event.block && block < event.block + blocks,
    );
  }

  /** The trace is listened to only while there is a need, since it costs nothing otherwise. */
  private subscribe(): void {
    this.unlisten?.();
    this.unlisten = undefined;
    if (!this.anyEvent && this.byName.size === 0) return;
    this.unlisten = this.machine.bus.trace.listen((event) => {
      if (!this.anyEvent && !this.matches(event)) return;
      this.hit ??= describeDiskEvent(event);
      if (this.hit) this.machine.interpreter.requestStop();
    });
  }
}
