// Probes: addresses in the kernel's code at which a listener is called. They take no emulated time.
//
// The listener is called as the processor arrives at the address, before the instruction there and before any
// interrupt. Coming back to it from an interrupt is no second arrival. Translated code leaves each probed instruction
// to the interpreter, and is otherwise as it was.
import type { Cpu } from './cpu.ts';
import { KERNEL, PC } from './status.ts';

const WORDS_OF_CODE = 0o100000;

export class Probes {
  addresses: readonly number[] = [];
  /** Told whenever the addresses have changed. */
  onChange: (() => void) | undefined = undefined;
  private readonly marks = new Uint8Array(WORDS_OF_CODE);
  private listener: ((address: number) => void) | undefined = undefined;

  constructor(private readonly cpu: Cpu) {}

  /** Replaces all of the probes. A listener may call it. */
  set(addresses: readonly number[], listener?: (address: number) => void): void {
    const same = addresses.length === this.addresses.length && addresses.every((each) => this.isAt(KERNEL, each));
    this.listener = listener;
    if (same) return;
    this.addresses = addresses;
    this.marks.fill(0);
    for (const address of addresses) this.marks[address >> 1] = 1;
    this.onChange?.();
  }

  isAt(mode: number, address: number): boolean {
    return mode === KERNEL && this.marks[address >> 1] !== 0;
  }

  /** To be called when PC has moved. */
  arrive(): void {
    const { mode, r } = this.cpu;
    if (this.isAt(mode, r[PC])) this.listener?.(r[PC]);
  }
}
