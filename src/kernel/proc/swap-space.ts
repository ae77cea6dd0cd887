// The swap device: its free blocks, and transfers as in V6's swap (bio.c). Those join the disk's queue like any other,
// but do not go through the cache.

import { B_BUSY, B_PHYS, BSIZE, Buf, type Direction, makedev } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { COUNT, FLAG, record, type State } from '../../common/state.ts';
import type { Unit } from '../../devices/unit.ts';
import type { Medium } from '../../media/medium.ts';
import type { Core } from '../core/core.ts';
import { Priority } from '../core/thread.ts';
import { isOnDrive } from '../drivers/drive-states.ts';
import { RAM_BLOCKS, RAM_MAJOR, RAM_STAND_IN } from '../drivers/ram-disk.ts';
import { Lock } from '../fs/lock.ts';
import { FreeMap } from './free-map.ts';

/** On a disk, the device begins where its pack does, so these are also the numbers of the pack's blocks. */
export interface SwapArea {
  readonly dev: number;
  readonly firstBlock: number;
  readonly endBlock: number;
}

const AREA = record<SwapArea>({
  dev: ['dev', COUNT],
  firstBlock: ['firstBlock', COUNT],
  endBlock: ['endBlock', COUNT],
});
const STAND_IN = makedev(RAM_MAJOR, RAM_STAND_IN);

const blocksFor = (bytes: number): number => Math.ceil(bytes / BSIZE);

export class SwapSpace {
  private area: SwapArea;
  /** The pack that has the area is protected or away, and a RAM disk stands in for it. */
  private inRam = false;
  private readonly blocks: FreeMap;
  private readonly header = new Buf('swap buf');
  private readonly lock: Lock;

  constructor(
    private readonly core: Core,
    area: SwapArea,
  ) {
    this.area = area;
    this.blocks = new FreeMap(area.firstBlock, area.endBlock);
    this.lock = new Lock(core, 'the swap buf');
  }

  /** The device and block that hold a swap block now, which may be on the RAM disk. */
  deviceBlock(block: number): [dev: number, blkno: number] {
    return this.inRam ? [STAND_IN, block - this.area.firstBlock] : [this.area.dev, block];
  }

  allocate(bytes: number): number {
    const block = this.blocks.allocate(blocksFor(bytes));
    if (block === undefined) throw this.core.processor.panic('out of swap space');
    return block;
  }

  free(block: number, bytes: number): void {
    this.blocks.free(block, blocksFor(bytes));
  }

  /** Moves `bytes` between core and swap space in one transfer, and waits for it. */
  *transfer(rw: Direction, block: number, address: number, bytes: number): Task {
    const { core, header } = this;
    yield* this.lock.acquire(Priority.swap);
    core.charge('swap');
    header.b_flags = B_BUSY | B_PHYS | rw;
    [header.b_dev, header.b_blkno] = this.deviceBlock(block);
    header.b_lblkno = header.b_blkno;
    header.b_addr = address;
    header.b_bcount = bytes;
    header.b_proc = core.curproc;
    core.bio.strategy(header);
    if (yield* core.bio.biowait(header, 'swap', Priority.swap)) throw this.core.processor.panic('swap error');
    header.b_flags = 0;
    this.lock.release();
  }

  /** True if the swap area is on the RAM disk for now, and belongs among these blocks of a pack. */
  wasMovedOff(spare: SwapArea | undefined): boolean {
    const { dev, firstBlock, endBlock } = this.area;
    return this.inRam && spare?.dev === dev && spare.firstBlock <= firstBlock && spare.endBlock >= endBlock;
  }

  /** Moves the swap area to the RAM disk, if it is on that drive's pack. No transfer may be under way. */
  moveToRam(drive: Unit, pack: Medium): void {
    const { dev, firstBlock, endBlock } = this.area;
    if (this.inRam || !isOnDrive(dev, drive)) return;
    const bytes = new Uint8Array(Math.max(RAM_BLOCKS, endBlock - firstBlock) * BSIZE);
    bytes.set(pack.subarray(firstBlock * BSIZE, endBlock * BSIZE));
    this.core.ramDisk.units[RAM_STAND_IN] = bytes;
    this.core.bio.binval(STAND_IN);
    this.inRam = true;
  }

  /** Moves the swap area from the RAM disk back to its pack. */
  moveBack(pack: Medium): void {
    const { ramDisk, bio } = this.core;
    const { dev, firstBlock, endBlock } = this.area;
    const bytes = ramDisk.units[RAM_STAND_IN]?.subarray(0, (endBlock - firstBlock) * BSIZE);
    if (bytes) pack.update(firstBlock * BSIZE, bytes);
    ramDisk.units[RAM_STAND_IN] = undefined;
    bio.binval(dev);
    this.inRam = false;
  }

  declareState(state: State): void {
    state.version(1);
    this.area = state.field('area', AREA, this.area);
    this.inRam = state.field('inRam', FLAG, this.inRam);
    state.part('free', this.blocks);
  }
}
