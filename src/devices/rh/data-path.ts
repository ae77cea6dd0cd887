// The half of an RH11 or RH70 that faces memory: word count, bus address, the silo, and the errors in RPCS2.
import { below, type State } from '../../common/state.ts';
import { type IoRegister, merge } from '../../unibus/registers.ts';
import { BAE_BITS, CS2_ERRORS, Cs2, Cs3 } from './registers.ts';

const WORD = below(0o200000);
const EXTENSION_SHIFT = 16;
const SILO_WORDS = { rh11: 66, rh70: 8 } as const;

/** What reading and writing a register do. */
export type Access = Omit<IoRegister, 'name' | 'address'>;

export class DataPath {
  /** Counts up to zero. */
  wordCount = 0;
  /** All 18 or 22 bits. */
  address = 0;
  /** Without OR and IR, which follow the silo. */
  cs2 = 0;
  /** Without IE. */
  cs3 = 0;
  /** The words that a program can read from RPDB. A transfer's own words pass through too quickly to be seen. */
  private readonly silo: number[] = [];

  readonly registers: Readonly<Record<'RPWC' | 'RPBA' | 'RPBAE' | 'RPDB', Access>> = {
    RPWC: {
      peek: () => this.wordCount,
      write: (value, lanes) => {
        this.wordCount = merge(this.wordCount, value, lanes);
      },
    },
    RPBA: {
      peek: () => this.address & 0o177777,
      write: (value, lanes) => {
        this.address = merge(this.address, value, lanes & ~1);
      },
    },
    RPBAE: { peek: () => this.extension, write: (value, lanes) => this.setExtension(value, lanes) },
    RPDB: {
      peek: () => this.silo[0] ?? 0,
      afterRead: () => {
        if (this.silo.shift() === undefined) this.cs2 |= Cs2.DLT;
      },
      write: (value, lanes) => {
        if (this.siloIsFull) this.cs2 |= Cs2.DLT;
        else this.silo.push(value & lanes);
      },
    },
  };

  /** `isRh70` says which kind the controller is at present. */
  constructor(readonly isRh70: () => boolean) {}

  get status(): number {
    return this.cs2 | (this.silo.length > 0 ? Cs2.OR : 0) | (this.siloIsFull ? 0 : Cs2.IR);
  }

  get errors(): number {
    return this.cs2 & CS2_ERRORS;
  }

  get extension(): number {
    return this.address >> EXTENSION_SHIFT;
  }

  setExtension(value: number, mask: number): void {
    this.address = merge(this.address, value << EXTENSION_SHIFT, (mask & BAE_BITS) << EXTENSION_SHIFT);
  }

  /** Steps over words that have been moved from `address` on. */
  advance(address: number, words: number): void {
    this.wordCount = (this.wordCount + words) & 0o177777;
    if (!(this.cs2 & Cs2.BAI)) this.address = (address + 2 * words) % 2 ** (this.isRh70() ? 22 : 18);
  }

  /** Memory at the bus address does not hold this word from the disk. */
  mismatch(word: number): void {
    this.cs2 |= Cs2.WCE;
    this.cs3 |= this.address & 2 ? Cs3.WCEO : Cs3.WCEE;
    this.silo.splice(0, this.silo.length, word);
  }

  clearErrors(): void {
    this.cs2 &= ~CS2_ERRORS;
    this.cs3 &= Cs3.IPCK;
    this.silo.length = 0;
  }

  /** The word count is not cleared. */
  init(): void {
    this.address = this.cs2 = this.cs3 = this.silo.length = 0;
  }

  declareState(state: State): void {
    state.version(1);
    this.wordCount = state.field('wordCount', WORD, this.wordCount);
    this.address = state.field('address', below(2 ** 22), this.address);
    this.cs2 = state.field('cs2', WORD, this.cs2);
    this.cs3 = state.field('cs3', WORD, this.cs3);
    state.list('silo', WORD, this.silo);
  }

  private get siloIsFull(): boolean {
    return this.silo.length >= SILO_WORDS[this.isRh70() ? 'rh70' : 'rh11'];
  }
}
