import { Clock } from './clock.ts';
import { Interrupts } from './interrupts.ts';
import { IO_PAGE } from './io-page.ts';
import { Memory } from './memory.ts';
import { type Device, type IoRegister, merge, WHOLE_WORD } from './registers.ts';
import { Trace } from './trace.ts';
import { UnibusMap } from './unibus-map.ts';

export const UNIBUS_ADDRESS = 0o777777;
/** What a read gives when nothing answers. */
export const TIMEOUT = -1;

/** An 18-bit address is a Unibus address, which goes through the 11/70's map. A 22-bit one goes straight to memory. */
export type AddressWidth = 18 | 22;

const IO_WORDS = 0o10000;

/** The bus as any master sees it: the processor for I/O, a controller for DMA. Addresses have 18 bits. */
export class Unibus {
  readonly clock: Clock = new Clock();
  readonly memory: Memory = new Memory();
  readonly interrupts: Interrupts = new Interrupts(this.clock);
  readonly trace: Trace = new Trace(this.clock);
  readonly map: UnibusMap = new UnibusMap();
  /** The widest address that a controller can give memory on this model. */
  addressWidth: AddressWidth = 18;
  /** Hears of each read or write in the I/O page that nothing answers. */
  onTimeOut: ((address: number) => void) | undefined = undefined;
  private readonly ioPage = new Array<IoRegister | undefined>(IO_WORDS).fill(undefined);
  private readonly devices = new Set<Device>();

  attach(device: Device): void {
    if (this.devices.has(device)) return;
    for (const register of device.registers) {
      if (this.registerAt(register.address)) throw new Error(`two devices answer at ${register.address.toString(8)}`);
      // Copies of one shape are much quicker for a JavaScript engine to call through.
      const {
        address,
        name,
        peek,
        afterRead,
        write,
        steady = false,
        steersDma = false,
        refusesWrites = false,
      } = register;
      this.ioPage[(address - IO_PAGE) >> 1] = {
        address,
        name,
        peek,
        afterRead,
        write,
        steady,
        steersDma,
        refusesWrites,
      };
    }
    this.devices.add(device);
  }

  detach(device: Device): void {
    if (this.devices.has(device)) device.init();
    this.unplug(device);
  }

  /** Takes its registers off the bus and leaves it running, so that it can be attached again elsewhere. */
  unplug(device: Device): void {
    if (!this.devices.delete(device)) return;
    for (const { address } of device.registers) this.ioPage[(address - IO_PAGE) >> 1] = undefined;
  }

  registerNamed(name: string): IoRegister | undefined {
    for (const { registers } of this.devices) {
      const register = registers.find((each) => each.name === name);
      if (register) return this.registerAt(register.address);
    }
    return undefined;
  }

  /** Asserts INIT. */
  init(): void {
    this.memory.stopDeferring();
    for (const device of this.devices) device.init();
  }

  /** The word at `address`, or TIMEOUT, with no side effect. */
  peek(address: number): number {
    if (address >= IO_PAGE) return this.registerAt(address)?.peek() ?? TIMEOUT;
    const physical = this.map.toPhysical(address);
    return physical < this.memory.size ? this.memory.readWord(physical) : TIMEOUT;
  }

  /** The word at `address`, or TIMEOUT. The bus has no byte reads: a master picks its half. */
  read(address: number): number {
    const word = this.peek(address);
    if (address < IO_PAGE) return word;
    if (word === TIMEOUT) this.onTimeOut?.(address & ~1);
    this.registerAt(address)?.afterRead?.();
    return word;
  }

  /** Writes the bits of `word` that `lanes` selects. False if nothing answers. */
  write(address: number, word: number, lanes = WHOLE_WORD): boolean {
    if (address >= IO_PAGE) {
      const register = this.registerAt(address);
      if (!register) this.onTimeOut?.(address & ~1);
      if (register?.steersDma) this.memory.stopDeferring();
      register?.write?.(word, lanes);
      return register !== undefined && !register.refusesWrites;
    }
    const { memory } = this;
    const physical = this.map.toPhysical(address);
    if (physical >= memory.size) return false;
    memory.writeWord(physical, merge(memory.readWord(physical), word, lanes));
    return true;
  }

  registerAt(address: number): IoRegister | undefined {
    return this.ioPage[(address - IO_PAGE) >> 1];
  }
}
