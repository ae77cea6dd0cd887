// A device's place in a machine: whether it is fitted, and where its jumpers put its registers and vectors.
//
// Each type in the registry has a slot from the start, so that the order of interrupts does not depend on what was fitted
// first. Until the device is fitted, nothing on the bus can tell that it is there.
import { InputError } from '../common/errors.ts';
import { COUNT, type Fields, optional, State } from '../common/state.ts';
import { octal } from '../common/words.ts';
import type { DeviceType, Peripheral } from '../devices/device-type.ts';
import { rom } from '../devices/rom.ts';
import { FIRST_FLOATING_VECTOR, type InterruptLine, VECTOR_BYTES } from '../unibus/interrupts.ts';
import { IO_PAGE } from '../unibus/io-page.ts';
import type { Device } from '../unibus/registers.ts';
import { UNIBUS_ADDRESS, type Unibus } from '../unibus/unibus.ts';

const VECTORS_END = 0o1000;

/** What the processor answers to on one model or another, as first and last addresses. */
const PROCESSOR_ADDRESSES = [
  [0o770200, 0o770376],
  [0o772200, 0o772376],
  [0o772516, 0o772516],
  [0o777570, UNIBUS_ADDRESS],
] as const;

export class Slot {
  readonly device: Peripheral;
  fitted = false;
  /** It answers on the bus. */
  enabled = false;
  /** Of its first register and its first vector, if the user has set them. */
  private jumpers: { address?: number; vector?: number } = {};
  /** Its registers and bootstraps, as they are on the bus. */
  private plugged: Device | undefined = undefined;
  /** Its interrupt lines, each with its standard vector. */
  private readonly lines: readonly (readonly [InterruptLine, number])[];
  /** The state in which the device came, for a return to a time before it was fitted. */
  private unused: Fields | undefined = undefined;

  /** `slots` gives all of the machine's, in their order on the bus. */
  constructor(
    private readonly bus: Unibus,
    readonly type: DeviceType,
    private readonly slots: () => readonly Slot[],
  ) {
    const { connected } = bus.interrupts;
    const others = connected.length;
    this.device = type.make(bus);
    this.lines = connected.slice(others).map((line) => [line, line.vector]);
  }

  /** Of its first register. */
  get address(): number {
    return this.standardAddress + this.offset;
  }

  get moved(): boolean {
    return this.offset !== 0;
  }

  /** Of its first interrupt line. */
  get vector(): number {
    return this.lines[0]?.[0].vector ?? 0;
  }

  /** The user has set its vector. */
  get vectorSet(): boolean {
    return this.jumpers.vector !== undefined;
  }

  get interruptPending(): boolean {
    return this.lines.some(([line]) => line.requested);
  }

  /** Whether it has a register at that address, or would have if it were enabled. */
  answersAt(address: number): boolean {
    return this.addresses.includes(address);
  }

  /** Throws an InputError that names both devices if fitting it would put two at one address. */
  checkFit(): void {
    if (!this.fitted) this.checkAddresses();
  }

  /** Puts the device on the bus, unless it has been fitted before. */
  fit(): void {
    if (!this.fitted) this.enable(true);
  }

  /** A device that is disabled stays fitted, with its settings and media. */
  enable(enabled: boolean): void {
    if (enabled && !this.enabled) this.checkAddresses();
    if (!enabled && this.enabled) this.device.init();
    if (!this.type.standard) this.unused ??= State.save((state) => this.device.declareState(state));
    this.fitted = true;
    this.enabled = enabled;
    this.rewire();
  }

  setOption(name: string, value: string): void {
    this.change(() => this.device.setOption?.(name, value));
  }

  setAddress(address: number): void {
    if (address < IO_PAGE || address > UNIBUS_ADDRESS || address % 2 !== 0)
      throw new InputError(`a device's address is even, from ${octal(IO_PAGE)} to ${octal(UNIBUS_ADDRESS - 1)}`);
    this.change(() => {
      this.jumpers = { ...this.jumpers, address };
    });
  }

  setVector(vector: number): void {
    if (vector === 0 || vector >= VECTORS_END || vector % VECTOR_BYTES !== 0)
      throw new InputError(`a vector is a multiple of 4, from 4 to ${octal(VECTORS_END - VECTOR_BYTES, 1)}`);
    this.change(() => {
      this.jumpers = { ...this.jumpers, vector };
    });
  }

  /** Leaves the machine as if the device had never been fitted. */
  remove(): void {
    if (!this.fitted) return;
    this.enable(false);
    State.load(this.unused, (state) => this.device.declareState(state));
    this.jumpers = {};
    this.fitted = false;
    this.rewire();
  }

  /** Makes the bus agree with the device, whose registers may have changed with an option or with the model. */
  rewire(): void {
    const { bus, device, type, offset, enabled } = this;
    if (!this.plugged && !this.unused && !enabled) return;
    if (this.plugged) bus.unplug(this.plugged);
    const own = enabled ? device.registers.map((each) => ({ ...each, address: each.address + offset })) : [];
    const registers = [...own, ...(enabled || type.standard ? this.bootRoms : [])];
    this.plugged = this.fitted ? { registers, init: () => enabled && device.init() } : undefined;
    if (this.plugged) bus.attach(this.plugged);
    let free = FIRST_FLOATING_VECTOR;
    for (const slot of this.slots()) free = slot.takeVectors(free);
  }

  /** Its jumpers. The device declares its own state. */
  declareState(state: State): void {
    state.version(1);
    const address = state.field('address', optional(COUNT), this.jumpers.address);
    const vector = state.field('vector', optional(COUNT), this.jumpers.vector);
    this.jumpers = { address, vector };
  }

  private get standardAddress(): number {
    return Math.min(...this.type.registers.map(({ address }) => address));
  }

  private get offset(): number {
    return this.jumpers.address === undefined ? 0 : this.jumpers.address - this.standardAddress;
  }

  private get bootRoms(): Device['registers'] {
    const { bootstrap, oldBootstrap } = this.type;
    return [bootstrap, oldBootstrap].flatMap((each) => (each ? rom(IO_PAGE | each.origin, each.bytes).registers : []));
  }

  /** Those that it has on any model. */
  private get addresses(): number[] {
    const { offset } = this;
    const own = [...this.type.registers, ...this.device.registers].map(({ address }) => address + offset);
    return [...own, ...this.bootRoms.map(({ address }) => address)];
  }

  /** Gives its lines their vectors, from `free` up if they float. Returns the first floating vector still free. */
  private takeVectors(free: number): number {
    const { type, lines, device, enabled } = this;
    const first = this.jumpers.vector ?? (type.floating ? free : undefined);
    if (first === undefined && !this.hasOwnVectors) return free;
    for (const [line, standard] of lines) line.vector = standard + (first === undefined ? 0 : first - lines[0][1]);
    const taken = type.floating && enabled && this.jumpers.vector === undefined;
    return taken ? free + VECTOR_BYTES * (device.vectorsInUse ?? lines.length) : free;
  }

  /** Not so for a device whose driver tells it its vector. */
  private get hasOwnVectors(): boolean {
    return this.lines.every(([, standard]) => standard !== 0);
  }

  /** Makes a change, which also fits the device. If that would put two devices at one address, it is undone. */
  private change(make: () => void): void {
    const { device, jumpers, fitted } = this;
    const before = State.save((state) => device.declareState(state));
    if (!this.type.standard) this.unused ??= before;
    make();
    try {
      if (this.enabled || !fitted) this.checkAddresses();
    } catch (error) {
      this.jumpers = jumpers;
      State.load(before, (state) => device.declareState(state));
      throw error;
    }
    this.enable(this.enabled || !fitted);
  }

  private checkAddresses(): void {
    const { type, addresses } = this;
    const clash = (address: number, other: string, cure: string): InputError =>
      new InputError(`the ${type.title} (${type.name}) and ${other} would both be at ${octal(address)}; ${cure}`);
    const reserved = addresses.find(
      (address) =>
        address < IO_PAGE ||
        address > UNIBUS_ADDRESS ||
        PROCESSOR_ADDRESSES.some(([first, last]) => address >= first && address <= last),
    );
    if (reserved !== undefined) throw clash(reserved, 'the processor', 'choose another address');
    const twice = this.bootRoms.find(({ address }) => addresses.indexOf(address) !== addresses.lastIndexOf(address));
    if (twice) throw clash(twice.address, 'its bootstrap', 'choose another address');
    for (const other of this.slots()) {
      const taken = new Set(other !== this && (other.enabled || other.type.standard) ? other.addresses : []);
      const shared = addresses.find((address) => taken.has(address));
      const { title, name, standard } = other.type;
      if (shared !== undefined)
        throw clash(
          shared,
          `the ${title} (${name})`,
          standard ? 'choose another address' : `first set ${name} disabled`,
        );
    }
  }
}
