// The disks of a replay: for each device, an arm and a turning platter, with no controller and no data.
import { Drive } from '../../devices/disk/drive.ts';
import { capacity, cylinderBytes, type DriveType } from '../../devices/disk/drive-type.ts';
import { MICROSECOND } from '../../unibus/clock.ts';

/** From the end of one transfer until the next can begin. It is enough to miss the very next sector. */
const COMMAND_TIME = 100 * MICROSECOND;

/** Times are in nanoseconds. Transfers are made one at a time, in the order in which they are asked for. */
export class ReplayDisks {
  reads = 0;
  writes = 0;
  seeking = 0;
  rotating = 0;
  /** When the last transfer ends. */
  freeAt = 0;
  private readonly drives: Drive[] = [];
  private readonly blocks: number;
  private readonly cylinderBytes: number;

  constructor(
    private readonly type: DriveType,
    private readonly bsize: number,
  ) {
    this.blocks = Math.floor(capacity(type) / bsize);
    this.cylinderBytes = cylinderBytes(type);
  }

  /** Returns when the transfer ends. A block beyond the disk's end is taken to lie as far past its start. */
  transfer(device: number, block: number, read: boolean, now: number): number {
    const { type, bsize } = this;
    this.drives[device] ??= new Drive('replay', device, [type]);
    const drive = this.drives[device];
    const offset = (block % this.blocks) * bsize;
    const began = Math.max(now, this.freeAt) + COMMAND_TIME;
    const settled = drive.seek(Math.floor(offset / this.cylinderBytes), began);
    const found = drive.nextPass((offset / type.sectorBytes) % type.sectors, settled);
    this.seeking += settled - began;
    this.rotating += found - settled;
    this.freeAt = found + Math.round((type.turn * bsize) / (type.sectorBytes * type.sectors));
    if (read) this.reads++;
    else this.writes++;
    return this.freeAt;
  }
}
