import type { Clock } from './clock.ts';

export interface InterruptSource {
  readonly name: string;
  /** Bus request level, 4 to 7. */
  readonly level: number;
  readonly vector: number;
  /** Called when the processor takes the vector. The request has been cleared by then. */
  readonly granted?: () => void;
}

export interface InterruptLine extends InterruptSource {
  requested: boolean;
}

/** Bus arbitration: the highest level wins, and within a level the device nearest the processor. */
export class Interrupts {
  /** The level of the request that would win now; 0 if there is none. */
  level = 0;
  /** In the order in which they win. */
  private readonly lines: InterruptLine[] = [];

  constructor(private readonly clock: Clock) {}

  /** Plugs a device in farther from the processor than all before it. */
  connect(source: InterruptSource): InterruptLine {
    const line = { ...source, requested: false };
    this.lines.push(line);
    this.lines.sort((a, b) => b.level - a.level);
    return line;
  }

  /** The names of the lines that are asking. */
  get requests(): readonly string[] {
    return this.lines.filter(({ requested }) => requested).map(({ name }) => name);
  }

  set requests(names: readonly string[]) {
    for (const line of this.lines) line.requested = names.includes(line.name);
    this.level = this.winner()?.level ?? 0;
  }

  request(line: InterruptLine): void {
    line.requested = true;
    this.level = Math.max(this.level, line.level);
    this.clock.endSlice();
  }

  withdraw(line: InterruptLine): void {
    if (!line.requested) return;
    line.requested = false;
    this.level = this.winner()?.level ?? 0;
  }

  /** Grants the winning request and gives its vector. There must be one. */
  grant(): number {
    const line = this.winner();
    if (!line) throw new Error('an interrupt was granted that no device had requested');
    this.withdraw(line);
    line.granted?.();
    return line.vector;
  }

  private winner(): InterruptLine | undefined {
    for (const line of this.lines) if (line.requested) return line;
    return undefined;
  }
}
