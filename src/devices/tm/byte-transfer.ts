// The TM11's DMA: one byte for each frame that passes. To save events, a run of bytes is usually deferred and moved
// together; unibus/dma.ts says how.
import { COUNT, FLAG, NUMBER, type State, storedAs, TEXT } from '../../common/state.ts';
import { bytesOfText, textOfBytes } from '../../common/text.ts';
import type { Timer } from '../../unibus/clock.ts';
import { Dma } from '../../unibus/dma.ts';
import { HIGH_BYTE, LOW_BYTE } from '../../unibus/registers.ts';
import { TIMEOUT, type Unibus } from '../../unibus/unibus.ts';
import { MAP_PAGE_BYTES } from '../../unibus/unibus-map.ts';
import { FRAME_TIME } from './motion.ts';

const BYTES = storedAs<Uint8Array, string>(TEXT, textOfBytes, bytesOfText);

/** The controller, as far as the bytes need it. */
export interface ByteCounters {
  readonly busAddress: number;
  /** Steps the address and the count over so many bytes, of which this was the last. */
  bytesMoved(count: number, last: number): void;
}

export class ByteTransfer {
  /** What has been read from the tape, or is to be written on it. */
  bytes: Uint8Array = new Uint8Array();
  /** How many of them have been moved. */
  done = 0;
  private toMemory = false;
  private nextByteAt = 0;
  /** The value of `done` at which the deferred run ends, and where in memory its next byte is. */
  private runEnd = 0;
  private physical = 0;
  private readonly timer: Timer;
  private readonly dma: Dma;

  /** `ended` hears whether all the bytes were moved. They are not if memory runs out. */
  constructor(
    private readonly bus: Unibus,
    private readonly counters: ByteCounters,
    private readonly ended: (whole: boolean) => void,
  ) {
    this.timer = bus.clock.timer('tm.byte', () => this.advance());
    this.dma = new Dma(bus, this);
  }

  /** Moves the bytes, of which there is at least one, beginning at that time. */
  start(bytes: Uint8Array, toMemory: boolean, at: number): void {
    this.bytes = bytes;
    this.done = 0;
    this.toMemory = toMemory;
    this.nextByteAt = at;
    this.bus.clock.schedule(this.timer, at);
  }

  /** Ends the transfer, and gives the bytes that it has moved. */
  stop(): Uint8Array {
    this.stopDeferring();
    this.bus.clock.cancel(this.timer);
    const moved = this.bytes.subarray(0, this.done);
    [this.bytes, this.done] = [new Uint8Array(), 0];
    return moved;
  }

  /** Moves the deferred bytes whose time has come. */
  catchUp(): void {
    const { clock, memory } = this.bus;
    const { bytes, done, physical } = this;
    if (!this.dma.deferred || this.nextByteAt > clock.now) return;
    const count = Math.min(this.runEnd - done, Math.floor((clock.now - this.nextByteAt) / FRAME_TIME) + 1);
    if (this.toMemory) memory.bytes.set(bytes.subarray(done, done + count), physical);
    else bytes.set(memory.bytes.subarray(physical, physical + count), done);
    this.physical += count;
    this.count(count);
    if (this.done === this.runEnd) this.dma.endDeferring();
  }

  /** Catches up, and has the next byte moved at its own moment. */
  stopDeferring(): void {
    this.catchUp();
    if (this.dma.deferred) this.bus.clock.schedule(this.timer, this.nextByteAt);
    this.dma.endDeferring();
  }

  declareState(state: State): void {
    state.version(1);
    this.bytes = state.field('bytes', BYTES, this.bytes);
    this.done = state.field('done', COUNT, this.done);
    this.toMemory = state.field('toMemory', FLAG, this.toMemory);
    this.nextByteAt = state.field('nextByteAt', NUMBER, this.nextByteAt);
    this.runEnd = state.field('runEnd', COUNT, this.runEnd);
    this.physical = state.field('physical', COUNT, this.physical);
    state.part('dma', this.dma);
  }

  /** The time has come for a byte, or for the last of a deferred run. */
  private advance(): void {
    const { bytes } = this;
    this.catchUp();
    if (this.done < bytes.length && this.nextByteAt <= this.bus.clock.now && !this.moveByte()) {
      this.ended(false);
      return;
    }
    // The byte may have landed in the controller's own registers and cleared it.
    if (bytes !== this.bytes) return;
    if (this.done >= bytes.length) this.ended(true);
    else this.bus.clock.schedule(this.timer, this.nextByteAt + (this.deferRun() - 1) * FRAME_TIME);
  }

  /** Defers as many bytes as it can, and gives how many the next event is for. A carry into XBA is never deferred. */
  private deferRun(): number {
    const { busAddress } = this.counters;
    const count = Math.min(this.bytes.length - this.done, MAP_PAGE_BYTES - 1 - (busAddress % MAP_PAGE_BYTES));
    const odd = busAddress & 1;
    if (count < 2 || !this.dma.defer(busAddress - odd, (odd + count + 1) >> 1)) return 1;
    this.runEnd = this.done + count;
    this.physical = (this.dma.deferred?.start ?? 0) + odd;
    return count;
  }

  /** One DMA cycle. False if nothing answers. */
  private moveByte(): boolean {
    const { bytes, done, bus } = this;
    const { busAddress } = this.counters;
    const shift = 8 * (busAddress & 1);
    if (this.toMemory) {
      if (!bus.write(busAddress & ~1, bytes[done] << shift, shift ? HIGH_BYTE : LOW_BYTE)) return false;
    } else {
      const word = bus.read(busAddress & ~1);
      if (word === TIMEOUT) return false;
      bytes[done] = word >> shift;
    }
    if (bytes === this.bytes) this.count(1);
    return true;
  }

  private count(count: number): void {
    this.done += count;
    this.nextByteAt += count * FRAME_TIME;
    this.counters.bytesMoved(count, this.bytes[this.done - 1]);
  }
}
