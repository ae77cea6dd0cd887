// What a real kernel's device numbers mean: the driver, the drive, and where on it a partition begins.
import { deviceName, major, makedev, minor } from '../../block/buf.ts';
import { stripedBlock } from '../../block/striping.ts';
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { cylinderBytes } from '../../devices/disk/drive-type.ts';
import { CONTROLLER_TYPES, diskTypeNamed } from '../../devices/registry.ts';
import type { Edition } from './editions.ts';
import type { KernelCode, KernelRoutine } from './kernel-code.ts';
import { driversFor, isSameName, STRATEGY_OFFSET } from './kernel-files.ts';
import type { WordReader } from './kernel-memory.ts';

/** These drivers take a minor number as a drive and one of its eight partitions. */
const PARTITIONED = ['hp', 'xp', 'rp', 'ra'];
const PARTITIONS = 'abcdefgh';
/** What stands in the switch for a driver that is not configured. */
const NO_DRIVER = ['nodev', 'nulldev'];
const MOST_DRIVERS = 32;

export interface BlockDriver {
  readonly strategy: KernelRoutine;
  /** Absent if its device is not one that is emulated: our name for the controller, and Unix's for the driver. */
  readonly device?: { readonly name: string; readonly prefix: string };
}

export class BlockDevices {
  /** By major number. */
  readonly drivers: (BlockDriver | undefined)[] = [];

  constructor(
    private readonly code: KernelCode,
    private readonly edition: Edition,
    private readonly word: WordReader,
  ) {
    // BSD gives the table's length. The others end it with a zero.
    const count = edition.overlays ? word(code.file.addressOf('nblkdev')) : MOST_DRIVERS;
    const table = code.file.addressOf('bdevsw');
    const devices = CONTROLLER_TYPES.flatMap(({ name }) => driversFor(name).map((prefix) => ({ name, prefix })));
    for (
      let entry = table;
      word(entry) !== 0 && this.drivers.length < Math.min(count, MOST_DRIVERS);
      entry += edition.switchEntry
    ) {
      const strategy = code.calledBy(word(entry + STRATEGY_OFFSET));
      const device = devices.find(({ prefix }) => isSameName(`${prefix}strategy`, strategy?.name ?? ''));
      this.drivers.push(strategy && !NO_DRIVER.includes(strategy.name) ? { strategy, device } : undefined);
    }
  }

  /** A raw transfer's buf has the number of a character device. This gives that of the same driver's block device. */
  asBlockDevice(dev: number, strategy: KernelRoutine): number {
    const isIt = (driver: BlockDriver | undefined): boolean => driver?.strategy === strategy;
    return isIt(this.drivers[major(dev)]) ? dev : makedev(this.drivers.findIndex(isIt), minor(dev));
  }

  controllerOf(dev: number): string | undefined {
    return this.drivers[major(dev)]?.device?.name;
  }

  /** A drive's name if the device begins where the drive does; with a letter if it is a later partition; or else its numbers. */
  nameOf(dev: number): string {
    const { name, prefix = '' } = this.drivers[major(dev)]?.device ?? {};
    if (!name) return deviceName(dev);
    if (!PARTITIONED.includes(prefix)) return `${name}${minor(dev)}`;
    return `${name}${minor(dev) >> 3}${this.startOf(dev) === 0 ? '' : PARTITIONS[dev & 7]}`;
  }

  /** The drive that has a block of the device, and the block's number there if that is known. */
  locate(dev: number, blkno: number): { unit: string; block: number | undefined } {
    const { name, prefix = '' } = this.drivers[major(dev)]?.device ?? {};
    const disk = name && diskTypeNamed(name);
    if (!disk) return { unit: deviceName(dev), block: undefined };
    if (PARTITIONED.includes(prefix)) {
      const start = this.startOf(dev);
      return { unit: `${name}${minor(dev) >> 3}`, block: start === undefined ? undefined : start + blkno };
    }
    const { unit, block } = stripedBlock(dev, blkno, disk.units);
    return { unit: `${name}${unit}`, block };
  }

  /** The blocks at which the partitions of a controller's drives are known to begin. */
  partitionsOf(device: string): number[] {
    const number = this.drivers.findIndex((driver) => driver?.device?.name === device);
    const starts = number < 0 ? [] : [...PARTITIONS].flatMap((_, index) => this.startOf(makedev(number, index)) ?? []);
    return [...new Set([0, ...starts])];
  }

  /** BSD has its partitions in tables that differ from drive to drive, so only its first is known. */
  private startOf(dev: number): number | undefined {
    const { name = '', prefix } = this.drivers[major(dev)]?.device ?? {};
    const { partitionEntry } = this.edition;
    const table = this.code.file.addressOf(`${prefix}_sizes`);
    const type = diskTypeNamed(name)?.driveTypes[0];
    if (!table || !partitionEntry || !type) return dev & 7 ? undefined : 0;
    return (this.word(table + ((dev & 7) + 1) * partitionEntry - 2) * cylinderBytes(type)) / BLOCK_BYTES;
  }
}
