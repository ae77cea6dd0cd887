// The execution profile: for each instruction, its heat (how often it has run) and whether it has accessed a device.
// It is indexed by a hash of mode, address and word, so that different programs at one address are counted apart.
// A collision can cost speed, but never changes a result.
import type { Arena } from '../../unibus/arena.ts';
import { keyOf } from './cache.ts';
import { EXIT, Local } from './frame.ts';
import { add, and, brIf, type Code, get, isZero, load, multiply, set, shiftLeft, store, tee } from './wasm.ts';

/** Levels of heat. Each is a power of two. */
export interface Thresholds {
  /** A hot instruction starts a translation. */
  readonly hot: number;
  /** A warm instruction gets a region of its own at the next translation. */
  readonly warm: number;
  /** A used instruction may be included in a region that leads to it. */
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
  /** By mode: the addresses of warm instructions, in the order in which they became warm. */
  private readonly warm: number[][] = [[], [], [], []];

  constructor(arena: Arena) {
    this.slots = arena.allocate(Uint16Array, SLOTS);
  }

  /**
   * The stepper's version of `count`. When the new heat has none of the bits of `warmMask` it bails out instead, so
   * that the interpreter calls `count` and records the instruction as warm.
   */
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

  /** Resets an instruction's heat to `used`, so that it is no longer warm but is still known to have run. */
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
