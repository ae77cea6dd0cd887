// The RP11 driver, for RP02 and RP03 disks, after V6's rp.c. The monitor calls this controller `rr`. A transfer moves the
// arm by itself, and goes on across tracks and cylinders. disk.ts has the rest of the driver.
import type { DriveType } from '../../devices/disk/drive-type.ts';
import { RpAddress as RhAddress } from '../../devices/rh/registers.ts';
import { RP02, RP03 } from '../../devices/rp11/drives.ts';
import { RP11 } from '../../devices/rp11/index.ts';
import {
  DRIVE_SHIFT,
  MEX_SHIFT,
  RP11_FUNCTIONS,
  RP11_VECTOR,
  type Rp11Function,
  RpAddress,
  Rpcs,
  Rpda,
  Rpds,
  SOT_SHIFT,
  TRACK_SHIFT,
} from '../../devices/rp11/registers.ts';
import { busAddress, MAP_PAGES, reachable } from './bus-map.ts';
import { DiskDriver, type DiskIo, type DriverHost } from './disk.ts';

const command = (unit: number, name: Rp11Function): number =>
  (unit << DRIVE_SHIFT) | (RP11_FUNCTIONS.indexOf(name) << 1) | Rpcs.GO;

export class RpDriver extends DiskDriver {
  constructor(host: DriverHost) {
    super(host, RP11, RP11_VECTOR);
  }

  /** An RH answers at the RP11's addresses too, and at some more. */
  protected get present(): boolean {
    return this.processor.answers(RpAddress.RPCS) && !this.processor.answers(RhAddress.RPER2);
  }

  protected get ready(): boolean {
    return (this.processor.read(RpAddress.RPCS) & Rpcs.RDY) !== 0;
  }

  protected identify(unit: number): DriveType {
    return this.status(unit) & Rpds.SURP03 ? RP03 : RP02;
  }

  protected sectorUnderHead(unit: number): number {
    this.select(unit);
    return (this.processor.read(RpAddress.RPDA) & Rpda.SOT) >> SOT_SHIFT;
  }

  protected transfer(io: DiskIo): number {
    const { processor } = this;
    const { cylinder, track, sector } = this.placeOf(io.block);
    const bytes = reachable(processor, MAP_PAGES.rp, io.bytes);
    const address = busAddress(processor, MAP_PAGES.rp, io.address, bytes);
    processor.write(RpAddress.RPCA, cylinder);
    processor.write(RpAddress.RPDA, (track << TRACK_SHIFT) | sector);
    processor.write(RpAddress.RPBA, address);
    processor.write(RpAddress.RPWC, -bytes / 2);
    const bits = ((address >> MEX_SHIFT) & Rpcs.MEX) | Rpcs.IDE;
    this.go(io.unit, RpAddress.RPCS, command(io.unit, io.read ? 'read' : 'write') | bits);
    return bytes;
  }

  protected error(): [number, number] | undefined {
    const { processor } = this;
    if (!(processor.read(RpAddress.RPCS) & Rpcs.ERR)) return undefined;
    return [processor.read(RpAddress.RPER), processor.read(RpAddress.RPDS)];
  }

  /** Resets the controller. An arm that has lost its way is sent home to cylinder 0, and the retry waits for that. */
  protected recover(unit: number): void {
    const { processor } = this;
    const lost = processor.read(RpAddress.RPDS) & (Rpds.SUSI | Rpds.HNF);
    for (const name of lost ? (['reset', 'home-seek'] as const) : (['reset'] as const)) {
      processor.write(RpAddress.RPCS, command(unit, name));
      processor.poll(RpAddress.RPCS, Rpcs.RDY);
    }
  }

  protected override seek(unit: number, cylinder: number): void {
    const { processor } = this;
    processor.write(RpAddress.RPCA, cylinder);
    processor.write(RpAddress.RPDA, 0);
    this.go(unit, RpAddress.RPCS, command(unit, 'seek'));
    processor.poll(RpAddress.RPCS, Rpcs.RDY);
  }

  protected override isSeeking(unit: number): boolean {
    return (this.status(unit) & Rpds.SUSU) !== 0;
  }

  /** A drive raises its attention bit when its arm has settled, and AIE lets that interrupt. */
  protected override awaitSeek(): void {
    this.processor.write(RpAddress.RPCS, Rpcs.AIE);
  }

  protected override clearAttention(): void {
    this.processor.write(RpAddress.RPDS, Rpds.ATTN);
  }

  private select(unit: number): void {
    this.processor.write(RpAddress.RPCS, unit << DRIVE_SHIFT);
  }

  private status(unit: number): number {
    this.select(unit);
    return this.processor.read(RpAddress.RPDS);
  }
}
