import { FLAG, NUMBER, type State } from '../common/state.ts';
import { type Device, type IoRegister, merge } from './registers.ts';

/** Each page has two: the low 16 bits of its base, then the high 6. */
export const MAP_REGISTERS = 0o770200;
export const MAP_PAGE_BYTES = 0o20000;
const PAGES = 32;
const PAGE_SHIFT = 13;
const WITHIN_PAGE = 0o17777;
const PHYSICAL_ADDRESS = 0o17777776;

/** The 11/70's map from 18-bit Unibus addresses to 22-bit memory addresses, in pages of 8 KB. */
export class UnibusMap implements Device {
  /** MMR3 switches it. While off, Unibus addresses are memory addresses. */
  enabled = false;
  private readonly bases = new Int32Array(PAGES);

  readonly registers: readonly IoRegister[] = Array.from({ length: 2 * PAGES }, (_, index): IoRegister => {
    const page = index >> 1;
    const shift = index & 1 ? 16 : 0;
    return {
      address: MAP_REGISTERS + 2 * index,
      steersDma: true,
      peek: () => (this.bases[page] >> shift) & 0o177777,
      write: (value, lanes) => {
        this.bases[page] = merge(this.bases[page], value << shift, (lanes << shift) & PHYSICAL_ADDRESS);
      },
    };
  });

  init(): void {
    this.enabled = false;
  }

  toPhysical(address: number): number {
    if (!this.enabled) return address;
    return (this.bases[address >> PAGE_SHIFT] + (address & WITHIN_PAGE)) & PHYSICAL_ADDRESS;
  }

  declareState(state: State): void {
    state.version(1);
    this.enabled = state.field('enabled', FLAG, this.enabled);
    state.array('bases', NUMBER, this.bases);
  }
}
