// What the interpreter has seen of each instruction. It is kept by a hash of mode, address and word, so that programs
// at the same address do not warm each other. A collision can cost time, and nothing else.
import { keyOf } from './cache.ts';

/** Executions after which an instruction is translated, and after which it is taken along with one that is. */
export const HOT = 3000;
export const WARM = 128;
const MOST_WARM = 2048;
const SLOTS = 1 << 17;
const REACHED_DEVICE = 0x8000;
const HEAT = 0x7fff;

export const slotOf = (mode: number, address: number, word: number): number =>
  (keyOf(mode, address) + Math.imul(word, 0x9e35)) & (SLOTS - 1);

export class Profile {
  private readonly slots = new Uint16Array(SLOTS);
  /** By mode, in the order in which they became warm. */
  private readonly warm: number[][] = [[], [], [], []];

  /** Counts an execution, and gives the heat. */
  count(slot: number, mode: number, address: number): number {
    const heat = ++this.slots[slot] & HEAT;
    if (heat % WARM === 0 && this.warm[mode].push(address) > MOST_WARM) this.warm[mode].splice(0, MOST_WARM / 2);
    return heat;
  }

  heat(slot: number): number {
    return this.slots[slot] & HEAT;
  }

  /** It is still known to have run. */
  cool(slot: number): void {
    this.slots[slot] = (this.slots[slot] & REACHED_DEVICE) | 1;
  }

  noteDevice(slot: number): void {
    this.slots[slot] |= REACHED_DEVICE;
  }

  reachedDevice(slot: number): boolean {
    return (this.slots[slot] & REACHED_DEVICE) !== 0;
  }

  takeWarm(mode: number): number[] {
    return this.warm[mode].splice(0);
  }
}
