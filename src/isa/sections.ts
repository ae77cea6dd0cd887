// The location counters of one pass of the assembler, and the bytes that it makes.
import { InputError } from '../common/errors.ts';
import type { Segment } from '../common/program.ts';
import { octal } from '../common/words.ts';
import { byteOf } from './expression.ts';

export type ProgramSection = 'text' | 'data' | 'bss';

export const ADDRESS_SPACE = 0o200000;
/** More than the address space, since a program may set its origin back. */
const MOST_BYTES = 16 * ADDRESS_SPACE;

export const pastTheEnd = (): InputError => new InputError('the program runs past address 177777');

export class Sections {
  current: ProgramSection = 'text';
  readonly ends: Record<ProgramSection, number>;
  private readonly counters: Record<ProgramSection, number>;
  private readonly runs: { address: number; bytes: number[] }[] = [];
  private bytesMade = 0;

  /** Each section after the text begins where the previous pass ended the one before. Only a `final` pass keeps bytes. */
  constructor(
    origin: number,
    previous: Sections | undefined,
    private readonly final: boolean,
  ) {
    this.counters = { text: origin, data: previous?.ends.text ?? 0, bss: previous?.ends.data ?? 0 };
    this.ends = { ...this.counters };
  }

  get here(): number {
    return this.counters[this.current];
  }

  set here(address: number) {
    if (address > ADDRESS_SPACE) throw pastTheEnd();
    this.counters[this.current] = address;
    this.ends[this.current] = Math.max(this.ends[this.current], address + (address & 1));
  }

  get isEmpty(): boolean {
    return this.bytesMade === 0;
  }

  get segments(): Segment[] {
    return this.runs.map(({ address, bytes }) => ({ address, bytes: Uint8Array.from(bytes) }));
  }

  agreesWith({ ends }: Sections): boolean {
    return this.ends.text === ends.text && this.ends.data === ends.data;
  }

  emitWords(words: readonly number[]): void {
    if (this.final && this.here & 1) throw new InputError(`a word at the odd address ${octal(this.here)}; add .EVEN`);
    for (const word of words) {
      this.emitByte(word & 0o377);
      this.emitByte((word >> 8) & 0o377);
    }
  }

  emitByte(value: number): void {
    if (this.current === 'bss') throw new InputError('.BSS holds only space, made with .BLKB or .BLKW');
    if (++this.bytesMade > MOST_BYTES) throw new InputError(`a program may make ${MOST_BYTES} bytes in all`);
    const address = this.here;
    this.here = address + 1;
    if (!this.final) return;
    const last = this.runs.at(-1);
    if (last && last.address + last.bytes.length === address) last.bytes.push(byteOf(value));
    else this.runs.push({ address, bytes: [byteOf(value)] });
  }
}
