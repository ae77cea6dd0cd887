/** Stops the machine. `name` describes the breakpoint, and is undefined for a stop that only a step has asked for. */
export type StopFor = (reason: string, name: string | undefined) => void;

/** The breakpoints of one kind. Two that are described alike are the same one. */
export abstract class BreakpointSet<Breakpoint> {
  private readonly byName = new Map<string, Breakpoint>();
  /** Kept from its first use until a change, since watchpoints are looked through on memory accesses. */
  private list: readonly Breakpoint[] | undefined = undefined;

  constructor(private readonly describe: (each: Breakpoint) => string) {}

  get all(): readonly Breakpoint[] {
    this.list ??= [...this.byName.values()];
    return this.list;
  }

  get isEmpty(): boolean {
    return this.byName.size === 0;
  }

  add(each: Breakpoint): void {
    this.byName.set(this.describe(each), each);
    this.changed();
  }

  /** That one, or all. */
  remove(each?: Breakpoint): void {
    if (each) this.byName.delete(this.describe(each));
    else this.byName.clear();
    this.changed();
  }

  private changed(): void {
    this.list = undefined;
    this.arm();
  }

  /** Makes the machine stop at those that are now set, and at no others. */
  protected abstract arm(): void;
}
