// One of the port's two rings: a circle of descriptors in the host's memory, each of which points to a packet.
// The host hands a descriptor over by setting its OWN bit, and the port hands it back by clearing that.
import { below, NUMBER, type State } from '../../common/state.ts';
import type { HostMemory } from './host-memory.ts';
import { FatalError } from './registers.ts';

/** The second word of a descriptor. With FLAG the host asks for an interrupt, and the port marks it as dealt with. */
const Descriptor = { OWN: 0o100000, FLAG: 0o040000, ADDRESS_HIGH: 0o000003 } as const;
export const DESCRIPTOR_BYTES = 4;
const MOST_DESCRIPTORS = 128;

/** The port cannot go on. `code` is a FatalError. */
export class PortFailure extends Error {
  constructor(readonly code: number) {
    super(`port error ${code}`);
  }
}

/** Whatever reaches memory throws a PortFailure if that is not there. */
export class Ring {
  private base = 0;
  private size = 1;
  private next = 0;
  /** The address of the word that tells the host which ring an interrupt is for. */
  private indicator = 0;

  constructor(private readonly memory: HostMemory) {}

  /** The address after its last descriptor. */
  get end(): number {
    return this.base + this.size * DESCRIPTOR_BYTES;
  }

  get description(): string {
    return `${this.size} at ${this.base.toString(8)}, next ${this.next}`;
  }

  place(base: number, size: number, indicator: number): void {
    this.base = base;
    this.size = size;
    this.indicator = indicator;
    this.next = 0;
  }

  /** The address of the next packet, unless the host still owns its descriptor. */
  nextPacket(): number | undefined {
    const [low, high] = this.descriptor(this.next);
    return high & Descriptor.OWN ? ((high & Descriptor.ADDRESS_HIGH) << 16) | (low & ~1) : undefined;
  }

  /**
   * Hands the next descriptor back, and says whether an interrupt is due. That is when the host has asked for one and
   * the port owned the whole ring: the command ring is then no longer full, or the response ring no longer empty.
   */
  release(): boolean {
    const { memory, next, size } = this;
    const [, high] = this.descriptor(next);
    const [, previous] = this.descriptor((next + size - 1) % size);
    const returned = (high & ~Descriptor.OWN) | Descriptor.FLAG;
    if (!memory.write(this.base + next * DESCRIPTOR_BYTES + 2, [returned])) throw new PortFailure(FatalError.ringWrite);
    this.next = (next + 1) % size;
    if (!(high & Descriptor.FLAG && previous & Descriptor.OWN)) return false;
    if (!memory.write(this.indicator, [1])) throw new PortFailure(FatalError.interruptWrite);
    return true;
  }

  declareState(state: State): void {
    state.version(1);
    this.base = state.field('base', NUMBER, this.base);
    this.size = 1 + state.field('last', below(MOST_DESCRIPTORS), this.size - 1);
    this.next = state.field('next', below(this.size), this.next);
    this.indicator = state.field('indicator', NUMBER, this.indicator);
  }

  private descriptor(index: number): Uint16Array {
    const words = new Uint16Array(2);
    if (!this.memory.read(this.base + index * DESCRIPTOR_BYTES, words)) throw new PortFailure(FatalError.ringRead);
    return words;
  }
}
