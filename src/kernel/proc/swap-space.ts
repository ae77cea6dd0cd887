// The swap device. Its transfers join the same queue as everything else, but do not go through the cache.
import { B_BUSY, B_PHYS, BSIZE, Buf, type Direction } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import type { Core } from '../core/core.ts';
import { Priority } from '../core/proc.ts';
import { Lock } from '../fs/lock.ts';
import { FreeMap } from './free-map.ts';

export interface SwapArea {
  readonly dev: number;
  readonly firstBlock: number;
  readonly endBlock: number;
}

const blocksFor = (bytes: number): number => Math.ceil(bytes / BSIZE);

export class SwapSpace {
  readonly dev: number;
  private readonly blocks: FreeMap;
  private readonly header = new Buf('swap buf');
  private readonly lock: Lock;

  constructor(
    private readonly core: Core,
    { dev, firstBlock, endBlock }: SwapArea,
  ) {
    this.dev = dev;
    this.blocks = new FreeMap(firstBlock, endBlock);
    this.lock = new Lock(core, 'the swap buf');
  }

  allocate(bytes: number): number {
    const block = this.blocks.allocate(blocksFor(bytes));
    if (block === undefined) throw this.core.processor.panic('out of swap space');
    return block;
  }

  free(block: number, bytes: number): void {
    this.blocks.free(block, blocksFor(bytes));
  }

  /** One transfer, however long. */
  *transfer(rw: Direction, block: number, address: number, bytes: number): Task {
    const { core, header } = this;
    yield* this.lock.acquire(Priority.swap);
    core.charge('swap');
    header.b_flags = B_BUSY | B_PHYS | rw;
    header.b_dev = this.dev;
    header.b_blkno = header.b_lblkno = block;
    header.b_addr = address;
    header.b_bcount = bytes;
    header.b_proc = core.curproc;
    core.bio.strategy(header);
    if (yield* core.bio.biowait(header, 'swap', Priority.swap)) throw this.core.processor.panic('swap error');
    header.b_flags = 0;
    this.lock.release();
  }
}
