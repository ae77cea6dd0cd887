// A row of like line interfaces at consecutive addresses and vectors, which `set DEVICE lines=N` makes longer or shorter.
import { oneOf, type State, type Stateful } from '../../common/state.ts';
import { FIRST_FLOATING_VECTOR, VECTOR_BYTES } from '../../unibus/interrupts.ts';
import type { Device, IoRegister } from '../../unibus/registers.ts';
import type { Peripheral } from '../device-type.ts';
import type { Port } from './port.ts';
import type { TerminalLine } from './terminal-line.ts';

/** Each interface has four registers, and a vector for each direction. */
const ADDRESS_STEP = 0o10;
const VECTORS_EACH = 2;

/** One DL11, DC11 or DZ11. */
export interface LineInterface extends Device, Stateful {
  readonly ports: readonly Port[];
}

/** Where one interface is on the bus. */
export interface Placement {
  /** Its place in the group, from 0. */
  readonly number: number;
  readonly address: number;
  readonly receiverVector: number;
  readonly transmitterVector: number;
  /** What follows the names of its registers: nothing for the first interface, and then its number. */
  readonly suffix: string;
}

export interface GroupPlan {
  /** Of the first interface. */
  readonly address: number;
  readonly mostInterfaces: number;
  readonly defaultLines: number;
  make(placement: Placement): LineInterface;
}

export class LineGroup implements Peripheral {
  private lines: number;
  /** All that there can be, so that the order of their interrupts is fixed. */
  private readonly interfaces: readonly LineInterface[];
  private readonly ports: readonly Port[];

  constructor({ address, mostInterfaces, defaultLines, make }: GroupPlan) {
    this.lines = defaultLines;
    this.interfaces = Array.from({ length: mostInterfaces }, (_, number) => {
      const receiverVector = FIRST_FLOATING_VECTOR + number * VECTORS_EACH * VECTOR_BYTES;
      return make({
        number,
        address: address + number * ADDRESS_STEP,
        receiverVector,
        transmitterVector: receiverVector + VECTOR_BYTES,
        suffix: number === 0 ? '' : String(number),
      });
    });
    this.ports = this.interfaces.flatMap(({ ports }) => ports);
    this.init();
  }

  /** The far ends of the lines that are in use. */
  get terminals(): readonly TerminalLine[] {
    return this.ports.slice(0, this.lines).map(({ terminal }) => terminal);
  }

  get registers(): readonly IoRegister[] {
    return this.interfaces.slice(0, this.interfacesInUse).flatMap(({ registers }) => registers);
  }

  get vectorsInUse(): number {
    return this.interfacesInUse * VECTORS_EACH;
  }

  get busy(): boolean {
    return this.ports.some(({ busy }) => busy);
  }

  get traffic(): number {
    return this.ports.reduce((sum, { traffic }) => sum + traffic, 0);
  }

  /** `lines` is the only option. */
  setOption(_name: string, value: string): void {
    this.lines = Number(value);
    for (const port of this.ports.slice(this.lines)) port.unplug();
    for (const unused of this.interfaces.slice(this.interfacesInUse)) unused.init();
  }

  init(): void {
    for (const each of this.interfaces) each.init();
  }

  describe(): string[] {
    return this.ports.slice(0, this.lines).map((port) => port.describe());
  }

  declareState(state: State): void {
    state.version(1);
    const choices = this.interfaces.map((_, number) => (number + 1) * this.linesEach);
    this.lines = state.field('lines', oneOf(choices), this.lines);
    for (const [number, each] of this.interfaces.entries()) state.part(`interface${number}`, each);
  }

  private get linesEach(): number {
    return this.ports.length / this.interfaces.length;
  }

  private get interfacesInUse(): number {
    return this.lines / this.linesEach;
  }
}
