// The RF11 driver, after V6's rf.c. The disk has a head for each track, so there is no arm to move. It has no sectors
// either: a disk address is the number of a word. disk.ts has the rest of the driver.
import { BSIZE } from '../../block/buf.ts';
import type { DriveType } from '../../devices/disk/drive-type.ts';
import { RF_DRIVE_TYPES } from '../../devices/rf/drives.ts';
import { RF11 } from '../../devices/rf/index.ts';
import { Dcs, RF_FUNCTIONS, RF11_VECTOR, RfAddress, XM_SHIFT } from '../../devices/rf/registers.ts';
import { PLATTER_BLOCKS } from '../../formats/partitions.ts';
import { busAddress, MAP_PAGES, reachable } from './bus-map.ts';
import { DiskDriver, type DiskIo, type DriverHost } from './disk.ts';

const BLOCK_WORDS = BSIZE / 2;

export class RfDriver extends DiskDriver {
  constructor(host: DriverHost) {
    super(host, RF11, RF11_VECTOR);
  }

  protected get present(): boolean {
    return this.processor.answers(RfAddress.RFDCS);
  }

  protected get ready(): boolean {
    return (this.processor.read(RfAddress.RFDCS) & Dcs.RDY) !== 0;
  }

  /** Counts the platters. The controller sets NED as soon as it is given an address on one that is not there. */
  protected identify(): DriveType | undefined {
    return RF_DRIVE_TYPES.findLast((_, platter) => {
      this.setAddress(platter * PLATTER_BLOCKS);
      return !(this.processor.read(RfAddress.RFDCS) & Dcs.NED);
    });
  }

  protected sectorUnderHead(): number {
    return Math.floor(this.processor.read(RfAddress.RFADS) / BLOCK_WORDS);
  }

  protected transfer(io: DiskIo): number {
    const { processor } = this;
    const bytes = reachable(processor, MAP_PAGES.rf, io.bytes);
    const address = busAddress(processor, MAP_PAGES.rf, io.address, bytes);
    const code = RF_FUNCTIONS.indexOf(io.read ? 'read' : 'write') << 1;
    this.setAddress(io.block);
    processor.write(RfAddress.RFCMA, address);
    processor.write(RfAddress.RFWC, -bytes / 2);
    this.go(io.unit, RfAddress.RFDCS, code | ((address >> XM_SHIFT) & Dcs.XM) | Dcs.IE | Dcs.GO);
    return bytes;
  }

  protected error(): [number, number] | undefined {
    const dcs = this.processor.read(RfAddress.RFDCS);
    return dcs & Dcs.ERR ? [dcs, this.processor.read(RfAddress.RFDAE)] : undefined;
  }

  protected recover(): void {
    this.processor.write(RfAddress.RFDCS, Dcs.CLEAR);
  }

  private setAddress(block: number): void {
    const word = block * BLOCK_WORDS;
    this.processor.write(RfAddress.RFDAR, word);
    this.processor.write(RfAddress.RFDAE, word >> 16);
  }
}
