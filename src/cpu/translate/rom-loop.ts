// Code in a ROM is not translated, but a bootstrap spends nearly all of its time in one loop, which waits for a device:
//
//   1$: tstb (r1)
//       bpl 1$
//
// Once the interpreter has been round it, the rest of the slice would be the same, so it is paid for and not run.
import type { IoRegister } from '../../unibus/registers.ts';
import type { Cpu } from '../cpu.ts';
import type { Dispatch } from '../dispatch.ts';
import { PC } from '../status.ts';

const IO_PAGE_IN_16_BITS = 0o160000;
const REGISTER = 0o7;
const TSTB_DEFERRED = 0o105710;
const BPL_BACK_ONE = 0o100376;
const NOWHERE = -1;

export class RomLoop {
  /** The address and word of the last such TSTB in this burst, unless anything but its branch has been interpreted since. */
  private start = NOWHERE;
  private test = 0;
  /** Whether its branch has run. */
  private closed = false;

  constructor(
    private readonly cpu: Cpu,
    private readonly dispatch: Dispatch,
  ) {}

  /** For the end of a burst, after which an event may change the device. */
  forget(): void {
    this.start = NOWHERE;
  }

  /** Hears of each instruction that the interpreter runs. */
  note(address: number, word: number): void {
    this.closed = address === this.start + 2 && word === BPL_BACK_ONE;
    if (this.closed) return;
    this.start = address >= IO_PAGE_IN_16_BITS && (word & ~REGISTER) === TSTB_DEFERRED ? address : NOWHERE;
    this.test = word;
  }

  /** Returns how many instructions it has paid for. It leaves at least one of `most`, and some of the slice. */
  skip(most: number): number {
    const { cpu, start, test } = this;
    if (!this.closed || cpu.r[PC] !== start || (test & REGISTER) === PC) return 0;
    const polled = this.registerAt(cpu.dataSpace | cpu.r[test & REGISTER]);
    if (!this.isInRom(start) || !this.isInRom(start + 2) || !polled?.steady || polled.afterRead) return 0;
    const { clock } = cpu;
    const { times } = this.dispatch;
    const time = times[test] + times[BPL_BACK_ONE] + cpu.model.timing.branchTaken;
    const rounds = Math.max(0, Math.min(Math.floor((clock.remaining - 1) / time), (most - 1) >> 1));
    clock.remaining -= rounds * time;
    return 2 * rounds;
  }

  private isInRom(address: number): boolean {
    return this.registerAt(this.cpu.codeSpace | address)?.refusesWrites === true;
  }

  private registerAt(virtual: number): IoRegister | undefined {
    const { mmu, bus } = this.cpu;
    const address = mmu.deviceAt(virtual, false);
    return address < 0 ? undefined : bus.registerAt(address);
  }
}
