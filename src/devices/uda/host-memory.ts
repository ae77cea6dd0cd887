// The host's memory as the UDA50 reaches it: by Unibus DMA, a run of words at a time.
import { TIMEOUT, UNIBUS_ADDRESS, type Unibus } from '../../unibus/unibus.ts';

export class HostMemory {
  /** The controller is bus master, and so cannot attend to its own registers. */
  inUse = false;

  constructor(private readonly bus: Unibus) {}

  /** Fills `words` from an even address on. False if some word is not there. */
  read(address: number, words: Uint16Array): boolean {
    return this.cycles(address, words.length, (at, index) => {
      const word = this.bus.read(at);
      words[index] = word;
      return word !== TIMEOUT;
    });
  }

  /** False if some word is not there. Those before it have been written. */
  write(address: number, words: ArrayLike<number>): boolean {
    return this.cycles(address, words.length, (at, index) => this.bus.write(at, words[index]));
  }

  private cycles(address: number, count: number, cycle: (address: number, index: number) => boolean): boolean {
    let done = 0;
    this.inUse = true;
    for (let at = address; done < count && at >= 0 && at <= UNIBUS_ADDRESS && cycle(at, done); at += 2) done++;
    this.inUse = false;
    return done === count;
  }
}
