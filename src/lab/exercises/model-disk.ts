// A small disk with no timing, for model-kernel.ts. It finishes its requests when it is told to, in any order.
import { B_ASYNC, B_READ, B_WANTED, BSIZE, type Buf, makedev } from '../../block/buf.ts';
import type { BlockLayer } from '../../block/checked.ts';
import { bytesWithin, fail } from '../../block/end-of-device.ts';
import { EIO } from '../../block/errno.ts';
import type { Driver } from '../../block/host.ts';
import { capitalised, type Trial } from './trial.ts';

/** Not 0, so that code which forgets the device is noticed. */
export const DEV: number = makedev(0, 1);
export const DISK_BLOCKS = 100;
/** Far more than any scenario needs. */
const MOST_TRANSFERS = 300;

export interface DiskOptions {
  /** Blocks whose first transfer fails. */
  readonly failing?: readonly number[];
  /** A transfer that fails leaves b_resid at 0, as it does with the drivers of V6. */
  readonly noResid?: boolean;
  /** Each transfer is over before strategy returns, as on a RAM disk. */
  readonly instant?: boolean;
  /** A block whose transfers end only when nothing else can happen. */
  readonly slow?: number;
}

export interface Transfer {
  readonly bp: Buf;
  readonly read: boolean;
  readonly block: number;
  readonly address: number;
  readonly bytes: number;
}

export const describeTransfer = ({ read, block, bytes }: Transfer): string =>
  `${read ? 'read' : 'write'} of ${bytes === BSIZE ? '' : `${bytes} bytes at `}block ${block}`;

export class ModelDisk implements Driver {
  readonly pending: Transfer[] = [];
  /** Every transfer that has been asked for, in order. */
  readonly asked: Transfer[] = [];
  /** Called as a transfer is asked for, and just before its biodone. */
  onStart: ((transfer: Transfer) => void) | undefined = undefined;
  onEnd: ((transfer: Transfer, failed: boolean) => void) | undefined = undefined;
  private readonly written = new Map<number, Uint8Array>();
  private readonly failing: Set<number>;

  constructor(
    private readonly trial: Trial,
    private readonly bio: BlockLayer,
    readonly options: DiskOptions,
  ) {
    this.failing = new Set(options.failing);
  }

  /** Until it is written, each byte of a block is the block's number. */
  block(block: number): Uint8Array {
    return this.written.get(block) ?? new Uint8Array(BSIZE).fill(block);
  }

  strategy(bp: Buf): void {
    const { trial } = this;
    const { b_flags, b_blkno: block, b_addr: address, b_bcount: bytes } = bp;
    const transfer = { bp, read: (b_flags & B_READ) !== 0, block, address, bytes };
    trial.note(`starts a ${describeTransfer(transfer)}${b_flags & B_ASYNC ? ', with B_ASYNC' : ''}`);
    if (this.asked.push(transfer) > MOST_TRANSFERS) {
      const story = `${capitalised(trial.actor)} was still starting transfers after ${MOST_TRANSFERS} of them. It is in a loop that gets no further.`;
      trial.fail('is stopped', story);
    }
    this.onStart?.(transfer);
    this.pending.push(transfer);
    if (this.options.instant) this.finish(transfer, ', at once');
  }

  /** Moves the data and calls biodone. `when` ends the timeline's step. */
  finish(transfer: Transfer, when: string): void {
    const { bp, read, block, address } = transfer;
    const memory = this.bio.host.memory.bytes;
    this.pending.splice(this.pending.indexOf(transfer), 1);
    const bytes = bytesWithin(bp, DISK_BLOCKS);
    const bad = [...this.failing].find((each) => each >= block && each < block + bytes / BSIZE);
    const failed = bad !== undefined;
    if (failed) {
      this.failing.delete(bad);
      fail(bp, EIO);
      bp.b_resid = this.options.noResid ? 0 : bp.b_bcount;
    }
    for (let done = 0; done < bytes && !failed; done += BSIZE) {
      const data = this.block(block + done / BSIZE);
      const part = memory.subarray(address + done, address + Math.min(bytes, done + BSIZE));
      if (read) part.set(data.subarray(0, part.length));
      else {
        data.fill(0).set(part);
        this.written.set(block + done / BSIZE, data);
      }
    }
    const outcome = failed ? 'fails' : bp.b_resid ? `ends with b_resid ${bp.b_resid}` : 'ends';
    this.trial.note(`the ${describeTransfer(transfer)} ${outcome}${when}`, 'disk');
    this.onEnd?.(transfer, failed);
    if ((bp.b_flags & (B_WANTED | B_ASYNC)) === B_WANTED) this.trial.note('sets B_DONE, and clears B_WANTED');
    this.bio.biodone(bp);
  }
}
