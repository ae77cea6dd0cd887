// What the interpreter and the stepper have seen of each instruction. It is kept by a hash of mode, address and word,
// so that programs at the same address do not warm each other. A collision can cost time, and nothing else.
import type { Arena } from '../../unibus/arena.ts';
import { keyOf } from './cache.ts';
import { EXIT, Local } from './frame.ts';
import { add, and, brIf, type Code, get, isZero, load, multiply, set, shiftLeft, store, tee } from './wasm.ts';

/** Executions of an instruction. Each is a power of two. */
export interface Thresholds {
  /** After these it is translated. */
  readonly hot: number;
  /** After these it gets a region when another instruction does. */
  readonly warm: number;
  /** After these it is taken into a region that leads to it. */
  readonly used: number;
}

const THRESHOLDS: Thresholds = { hot: 8192, warm: 1024, used: 16 };
const SPREAD = 0x9e35;
const MOST_WARM = 2048;
const SLOTS = 1 << 17;
const REACHED_DEVICE = 0x8000;
const HEAT = 0x7fff;

export const slotOf = (mode: number, address: number, word: number): number =>
  (keyOf(mode, address) + Math.imul(word, SPREAD)) & (SLOTS - 1);

export class ExecutionProfile {
  thresholds: Thresholds = THRESHOLDS;
  private readonly slots: Uint16Array;
  /** By mode, in the order in which they became warm. */
  private readonly warm: number[][] = [[], [], [], []];

  constructor(arena: Arena) {
    this.slots = arena.allocate(Uint16Array, SLOTS);
  }

  /** The stepper's way to count. It declines, for `count`, if the heat would have none of the bits of `warmMask`. */
  countOrBailOut(key: Code, word: Code, warmMask: Code): Code {
    const { byteOffset } = this.slots;
    const [place, heat] = [Local.destination, Local.result];
    return [
      set(place, shiftLeft(and(add(key, multiply(word, SPREAD)), SLOTS - 1), 1)),
      brIf(isZero(and(tee(heat, add(load(16, byteOffset, get(place)), 1)), warmMask)), EXIT),
      store(16, byteOffset, get(place), get(heat)),
    ];
  }

  /** Counts an execution, and gives the heat. */
  count(slot: number, mode: number, address: number): number {
    const heat = ++this.slots[slot] & HEAT;
    if ((heat & (this.thresholds.warm - 1)) === 0 && this.warm[mode].push(address) > MOST_WARM)
      this.warm[mode].splice(0, MOST_WARM / 2);
    return heat;
  }

  heat(slot: number): number {
    return this.slots[slot] & HEAT;
  }

  /** It is still known to have run. */
  cool(slot: number): void {
    this.slots[slot] = (this.slots[slot] & REACHED_DEVICE) | this.thresholds.used;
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
