import type { Clock } from './clock.ts';

/** A vector is a PC and a PSW. */
export const VECTOR_BYTES = 4;
/** Devices with no fixed vector take theirs from here up, in their order on the bus. */
export const FIRST_FLOATING_VECTOR = 0o300;

export interface InterruptSource {
  readonly name: string;
  /** Bus request level, 4 to 7. */
  readonly level: number;
  readonly vector: number;
  /** Called when the processor takes the vector. The request has been cleared by then. */
  readonly granted?: () => void;
}

export interface InterruptLine extends InterruptSource {
  /** How many lines are nearer the processor. */
  readonly position: number;
  vector: number;
  requested: boolean;
}

/** Bus arbitration: the highest level wins, and within a level the device nearest the processor. */
export class Interrupts {
  /** The level of the request that would win now; 0 if there is none. */
  level = 0;
  /** In the order in which they were connected. */
  readonly connected: InterruptLine[] = [];
  /** The lines that are asking, in the order in which they win. */
  private readonly asking: InterruptLine[] = [];

  constructor(private readonly clock: Clock) {}

  /** Plugs a device in farther from the processor than all before it. */
  connect(source: InterruptSource): InterruptLine {
    const line = { ...source, position: this.connected.length, requested: false };
    this.connected.push(line);
    return line;
  }

  /** The names of the lines that are asking. */
  get requests(): readonly string[] {
    return this.asking.map(({ name }) => name);
  }

  set requests(names: readonly string[]) {
    for (const line of [...this.asking]) this.withdraw(line);
    for (const line of this.connected) if (names.includes(line.name)) this.enter(line);
  }

  request(line: InterruptLine): void {
    if (!line.requested) this.enter(line);
    this.clock.endSlice();
  }

  withdraw(line: InterruptLine): void {
    if (!line.requested) return;
    const { asking } = this;
    line.requested = false;
    for (let index = asking.indexOf(line) + 1; index < asking.length; index++) asking[index - 1] = asking[index];
    asking.pop();
    this.level = asking.length > 0 ? asking[0].level : 0;
  }

  /** Grants the winning request and gives its vector. There must be one. */
  grant(): number {
    const [line] = this.asking;
    if (!line) throw new Error('an interrupt was granted that no device had requested');
    this.withdraw(line);
    line.granted?.();
    return line.vector;
  }

  private enter(line: InterruptLine): void {
    const { asking } = this;
    const yields = (other: InterruptLine): boolean =>
      other.level < line.level || (other.level === line.level && other.position > line.position);
    let index = asking.length;
    for (; index > 0 && yields(asking[index - 1]); index--) asking[index] = asking[index - 1];
    asking[index] = line;
    line.requested = true;
    this.level = asking[0].level;
  }
}
