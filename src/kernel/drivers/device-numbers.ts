// The numbers of the disks and tapes: which driver a major number chooses, and which drive and blocks a minor number.
//
// They are V6's, with three additions. V6 had no RL, and its first free major numbers are the RAM disk's, so the RL has
// the next. Minor numbers from 64 up are whole RP packs. A tape's minor number plus 128 does not rewind, as in V7.
import { major, makedev, minor } from '../../block/buf.ts';
import { InputError } from '../../common/errors.ts';
import { deviceTypeOf, diskTypeOf, unitsOf } from '../../devices/registry.ts';
import {
  diskFormat,
  type Extent,
  HP_PARTITIONS,
  PLATTER_BLOCKS,
  partitionOf,
  RP_PARTITIONS,
} from '../../formats/partitions.ts';

/** By the controller's name. V6 calls `rr` rp, and `rp` hp. */
export const MAJORS = {
  rk: { block: 0, raw: 9 },
  rr: { block: 1, raw: 11 },
  rf: { block: 2, raw: 10 },
  tm: { block: 3, raw: 12 },
  rp: { block: 6, raw: 14 },
  rl: { block: 9, raw: 17 },
} as const;
export type DrivenController = keyof typeof MAJORS;

export const NO_REWIND = 0o200;
const WHOLE_PACK = 0o100;
const PARTITIONS_IN_DRIVE = 8;
const PARTITIONS: Readonly<Partial<Record<DrivenController, readonly Extent[]>>> = {
  rr: RP_PARTITIONS,
  rp: HP_PARTITIONS,
};
const ALL_BLOCKS: Extent = { start: 0, blocks: Number.POSITIVE_INFINITY };

const BY_MAJOR = new Map<number, DrivenController>(
  Object.entries(MAJORS).map(([name, { block }]) => [block, name as DrivenController]),
);

export const hasDriver = (controller: string): controller is DrivenController => Object.hasOwn(MAJORS, controller);

/** The name of a block device's controller. Undefined for a RAM disk. */
export const controllerOf = (dev: number): DrivenController | undefined => BY_MAJOR.get(major(dev));

/** The character device that is the raw form of a disk or a tape. */
export const rawDeviceOf = (dev: number): number => makedev(MAJORS[controllerOf(dev) ?? 'rk'].raw, minor(dev));

/** The drive and the blocks that a disk's minor number stands for. The drive may not exist, or may be smaller. */
export function extentOf(dev: number): Extent & { readonly unit: number } {
  const [controller, number] = [controllerOf(dev), minor(dev)];
  // The RF11 has one unit, and its minor number says how many more platters than one to use.
  if (controller === 'rf') return { unit: 0, start: 0, blocks: (number + 1) * PLATTER_BLOCKS };
  const partitions = controller && PARTITIONS[controller];
  if (!partitions) return { unit: number, ...ALL_BLOCKS };
  if (number >= WHOLE_PACK) return { unit: number - WHOLE_PACK, ...ALL_BLOCKS };
  return { unit: Math.floor(number / PARTITIONS_IN_DRIVE), ...partitions[number % PARTITIONS_IN_DRIVE] };
}

/** A block device and its raw form. */
export interface DeviceNumbers {
  /** For its file in /dev. The raw device's has an `r` in front. */
  readonly name: string;
  readonly block: number;
  readonly raw: number;
}

export interface DiskNumbers extends DeviceNumbers, Extent {}

function placeOf(unit: string): { controller: DrivenController; number: number } {
  const type = deviceTypeOf(unit);
  if (!hasDriver(type.name)) throw new InputError(`the hosted kernel has no driver for the ${type.title} (${unit})`);
  return { controller: type.name, number: unitsOf(type).indexOf(unit) };
}

function numbersOf(name: string, controller: DrivenController, minorNumber: number): DeviceNumbers {
  const { block, raw } = MAJORS[controller];
  return { name, block: makedev(block, minorNumber), raw: makedev(raw, minorNumber) };
}

/**
 * The devices for a drive such as 'rp0' that is of a type such as 'rp04': for all of its pack, or for one partition.
 * A partition's name ends in a letter, from `a` for partition 0. Throws an InputError if there is no such thing.
 */
export function diskNumbers(unit: string, type: string, partition?: number): DiskNumbers {
  const { controller, number } = placeOf(unit);
  const format = diskFormat(type);
  if (!diskTypeOf(unit).driveTypes.some(({ name }) => name === type))
    throw new InputError(`${unit} cannot be of type ${type}`);
  const extent = partition === undefined ? { start: 0, blocks: format.blocks } : partitionOf(format, partition);
  if (controller === 'rf') return { ...numbersOf(unit, controller, format.blocks / PLATTER_BLOCKS - 1), ...extent };
  if (!PARTITIONS[controller]) return { ...numbersOf(unit, controller, number), ...extent };
  if (partition === undefined) return { ...numbersOf(unit, controller, WHOLE_PACK + number), ...extent };
  const name = unit + String.fromCharCode('a'.charCodeAt(0) + partition);
  return { ...numbersOf(name, controller, number * PARTITIONS_IN_DRIVE + partition), ...extent };
}

/** The devices for a tape drive such as 'tm0'. They have V6's name, mt0, or nmt0 if the tape stays where it is closed. */
export function tapeNumbers(unit: string, rewinds = true): DeviceNumbers {
  const { controller, number } = placeOf(unit);
  if (controller !== 'tm') throw new InputError(`${unit} is not a tape drive`);
  return numbersOf(`${rewinds ? '' : 'n'}mt${number}`, controller, number + (rewinds ? 0 : NO_REWIND));
}

/** All the devices of a drive or a tape drive. A disk is taken to be of the largest type, unless `type` is given. */
export function allNumbers(unit: string, type?: string): DeviceNumbers[] {
  if (placeOf(unit).controller === 'tm') return [tapeNumbers(unit), tapeNumbers(unit, false)];
  const formats = diskTypeOf(unit).driveTypes.map(({ name }) => diskFormat(name));
  const { name, blocks, partitions } = type ? diskFormat(type) : formats.sort((a, b) => b.blocks - a.blocks)[0];
  const onPack = [...partitions.keys()].filter((number) => partitions[number].start < blocks);
  return [undefined, ...onPack].map((partition) => diskNumbers(unit, name, partition));
}

/** What the views call a block device: its drive, with a letter if it is a partition. Undefined for a RAM disk. */
export function deviceLabel(dev: number): string | undefined {
  const [controller, number] = [controllerOf(dev), minor(dev)];
  if (!controller) return undefined;
  if (controller === 'tm') return `tm${number & ~NO_REWIND}`;
  const isPartition = PARTITIONS[controller] && number < WHOLE_PACK;
  const letter = String.fromCharCode('a'.charCodeAt(0) + (number % PARTITIONS_IN_DRIVE));
  return `${controller}${extentOf(dev).unit}${isPartition ? letter : ''}`;
}
