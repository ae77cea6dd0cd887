// Direct memory access: how one bus master, such as a disk controller, reaches memory without the processor.
//
// A master moves one word at a time, each at its own moment. An event for every word would be slow, so a master may
// defer a run of words: it then moves them only when something looks at that memory, or when the last one is due.
import { COUNT, optional, pairOf, type State } from '../common/state.ts';
import { IO_PAGE } from './io-page.ts';
import type { DeferredDma } from './memory.ts';
import { type AddressWidth, TIMEOUT, type Unibus } from './unibus.ts';

export class Dma {
  /** The physical addresses of the words that are being deferred. */
  deferred: DeferredDma | undefined = undefined;

  constructor(
    private readonly bus: Unibus,
    private readonly master: Pick<DeferredDma, 'catchUp' | 'stopDeferring'>,
    public width: AddressWidth = 18,
  ) {}

  /** The word at an even address, or TIMEOUT. */
  read(address: number): number {
    const { memory } = this.bus;
    if (this.width === 18) return this.bus.read(address);
    return address < memory.size ? memory.readWord(address) : TIMEOUT;
  }

  /** False if nothing answers. */
  write(address: number, word: number): boolean {
    const { memory } = this.bus;
    if (this.width === 18) return this.bus.write(address, word);
    if (address < memory.size) memory.writeWord(address, word);
    return address < memory.size;
  }

  /** Defers `words` words from `address` on. False unless they lie side by side in memory that no other master defers. */
  defer(address: number, words: number): boolean {
    const { memory, map } = this.bus;
    const span = 2 * (words - 1);
    const mapped = this.width === 18;
    const start = mapped ? map.toPhysical(address) : address;
    if (mapped && (address + span >= IO_PAGE || map.toPhysical(address + span) !== start + span)) return false;
    if (start + span >= memory.size || memory.isDeferred(start, span + 2)) return false;
    this.deferBetween(start, start + span + 2);
    return true;
  }

  /** For the master to call once it has moved the last deferred word, or will move the rest one at a time. */
  endDeferring(): void {
    if (this.deferred) this.bus.memory.endDeferring(this.deferred);
    this.deferred = undefined;
  }

  /** When it is loaded, memory must be in place already. */
  declareState(state: State): void {
    const { deferred } = this;
    state.version(1);
    const range = state.field<[number, number] | undefined>(
      'deferred',
      optional(pairOf(COUNT, COUNT)),
      deferred && [deferred.start, deferred.end],
    );
    if (!state.loading) return;
    this.endDeferring();
    if (range) this.deferBetween(...range);
  }

  private deferBetween(start: number, end: number): void {
    const { master } = this;
    this.deferred = { start, end, catchUp: () => master.catchUp(), stopDeferring: () => master.stopDeferring() };
    this.bus.memory.defer(this.deferred);
  }
}
