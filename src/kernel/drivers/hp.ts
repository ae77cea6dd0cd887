// The driver for the Massbus disks, RP04, RP05 and RP06, after V6's hp.c. The monitor calls this controller `rp`. Most
// registers are in the drives, and RPCS2 selects whose are seen. A transfer moves the arm by itself, and goes on across
// tracks and cylinders. disk.ts has the rest of the driver.
import type { DriveType } from '../../devices/disk/drive-type.ts';
import { RP_DRIVE_TYPES, TYPE_CODES } from '../../devices/rh/drives.ts';
import { RH } from '../../devices/rh/index.ts';
import {
  Cs1,
  Cs2,
  Ds,
  Er3,
  FUNCTION_CODES,
  La,
  Of,
  RH_DRIVES,
  RH_VECTOR,
  RpAddress,
  TRACK_SHIFT,
} from '../../devices/rh/registers.ts';
import { busAddress, MAP_PAGES, reachable } from './bus-map.ts';
import { DiskDriver, type DiskIo, type DriverHost } from './disk.ts';

/** From bus address bits 17-16 down to those of RPCS1. */
const BAE_SHIFT = 8;
/** Of the sector in RPLA. */
const SECTOR_SHIFT = 6;
const ALL_DRIVES = 0o377;

export class HpDriver extends DiskDriver {
  constructor(host: DriverHost) {
    super(host, RH, RH_VECTOR);
  }

  /** An RP11 answers at the lower addresses too. */
  protected get present(): boolean {
    return this.processor.answers(RpAddress.RPER2);
  }

  protected get ready(): boolean {
    return (this.processor.read(RpAddress.RPCS1) & Cs1.RDY) !== 0;
  }

  /** A new pack lacks "volume valid" until it is acknowledged. It must be told that its words have 16 bits, not 18. */
  protected identify(unit: number): DriveType | undefined {
    const { processor } = this;
    const status = this.status(unit);
    if (!(status & Ds.DPR)) return undefined;
    if (status & Ds.MOL && !(status & Ds.VV)) {
      this.go(unit, RpAddress.RPCS1, FUNCTION_CODES['pack-acknowledge'] | Cs1.GO);
      processor.write(RpAddress.RPOF, Of.FMT22);
    }
    const code = processor.read(RpAddress.RPDT);
    return RP_DRIVE_TYPES.find(({ name }) => TYPE_CODES[name] === code);
  }

  protected sectorUnderHead(unit: number): number {
    return this.status(unit) & Ds.MOL ? (this.processor.read(RpAddress.RPLA) & La.SC) >> SECTOR_SHIFT : 0;
  }

  /** An RH70 has RPBAE for the top six of 22 address bits, and goes past the Unibus map. An RH11 needs the map. */
  protected transfer(io: DiskIo): number {
    const { processor } = this;
    const { cylinder, track, sector } = this.placeOf(io.block);
    const isRh70 = processor.answers(RpAddress.RPBAE);
    const bytes = isRh70 ? io.bytes : reachable(processor, MAP_PAGES.rp, io.bytes);
    const address = isRh70 ? io.address : busAddress(processor, MAP_PAGES.rp, io.address, bytes);
    processor.write(RpAddress.RPCS2, io.unit);
    processor.write(RpAddress.RPDC, cylinder);
    processor.write(RpAddress.RPDA, (track << TRACK_SHIFT) | sector);
    processor.write(RpAddress.RPBA, address);
    if (isRh70) processor.write(RpAddress.RPBAE, address >> 16);
    processor.write(RpAddress.RPWC, -bytes / 2);
    const bits = ((address >> BAE_SHIFT) & Cs1.BAE) | Cs1.IE | Cs1.GO;
    this.go(io.unit, RpAddress.RPCS1, FUNCTION_CODES[io.read ? 'read' : 'write'] | bits);
    return bytes;
  }

  protected error(): [number, number] | undefined {
    const { processor } = this;
    if (!(processor.read(RpAddress.RPCS1) & Cs1.TRE)) return undefined;
    return [processor.read(RpAddress.RPCS2), processor.read(RpAddress.RPER1)];
  }

  /** Clears the controller and the drives. An arm that has lost its way is recalibrated, and the retry waits for that. */
  protected recover(unit: number): void {
    const { processor } = this;
    const lost = processor.read(RpAddress.RPER3) & Er3.SKI;
    processor.write(RpAddress.RPCS2, Cs2.CLR);
    if (!lost) return;
    processor.write(RpAddress.RPCS2, unit);
    this.go(unit, RpAddress.RPCS1, FUNCTION_CODES.recalibrate | Cs1.IE | Cs1.GO);
  }

  /** A drive that cannot seek is left alone. The transfer that follows will fail, and that is reported. */
  protected override seek(unit: number, cylinder: number): void {
    const { processor } = this;
    if ((this.status(unit) & (Ds.MOL | Ds.ERR)) !== Ds.MOL) return;
    processor.write(RpAddress.RPDC, cylinder);
    processor.write(RpAddress.RPDA, 0);
    this.go(unit, RpAddress.RPCS1, FUNCTION_CODES.seek | Cs1.IE | Cs1.GO);
  }

  protected override isSeeking(unit: number): boolean {
    return (this.status(unit) & (Ds.DPR | Ds.DRY)) === Ds.DPR;
  }

  /**
   * A drive raises attention when its arm has settled, which interrupts if IE is set. Each seek sets IE and each
   * interrupt clears it. A busy drive takes a write to RPCS1 as an error, so IE is set again with an idle one selected.
   */
  protected override awaitSeek(): void {
    const { processor } = this;
    for (let unit = 0; unit < RH_DRIVES && !(processor.read(RpAddress.RPCS1) & Cs1.IE); unit++) {
      if (this.status(unit) & Ds.DRY) processor.write(RpAddress.RPCS1, Cs1.IE);
    }
  }

  protected override clearAttention(): void {
    this.processor.write(RpAddress.RPAS, ALL_DRIVES);
  }

  /** Selects a drive, and reads its status register. One that is not there gives 0. */
  private status(unit: number): number {
    this.processor.write(RpAddress.RPCS2, unit);
    return this.processor.read(RpAddress.RPDS);
  }
}
