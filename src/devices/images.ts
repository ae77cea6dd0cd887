// Which unit an image belongs in, going by its size and by the controller that its boot block talks to.
import { BLOCK_BYTES, type ByteSource, hasText, isBlank, MEGABYTE } from '../common/bytes.ts';
import { alternatives, InputError } from '../common/errors.ts';
import { wordAt } from '../common/words.ts';
import { holdsTape } from '../formats/file-kinds.ts';
import { diskOfSize, labelledSize, SIMH_FOOTER } from '../formats/pack-image.ts';
import type { MediumState } from '../media/contents.ts';
import type { DeviceType, MediumKind } from './device-type.ts';
import type { DiskControllerType } from './disk/controller.ts';
import { capacity, cylinderBytes, type DriveType, titleOf } from './disk/drive-type.ts';
import { DEVICE_TYPES, DISK_TYPES, diskTypeOf, mediumKindOf, unitsOf } from './registry.ts';

const DRIVE_TYPES = DISK_TYPES.flatMap(({ driveTypes }) => driveTypes);
const bySize = (types: readonly DriveType[]): DriveType[] => types.toSorted((a, b) => capacity(a) - capacity(b));
const LARGEST_DISK = Math.max(...DRIVE_TYPES.map(capacity));

/** The most that is unpacked from an archive: the largest disk, and a little for a footer. */
export const LARGEST_UNPACKED: number = (Math.ceil(LARGEST_DISK / MEGABYTE) + 1) * MEGABYTE;

/** The most that the file of a tape may hold, or that of a reader, a punch or a printer. */
export const LONGEST: Readonly<Record<Exclude<MediumKind, 'disk'>, number>> = {
  tape: 256 * MEGABYTE,
  paper: 64 * MEGABYTE,
};

export const MEDIUM_NOUNS: Readonly<Record<MediumKind, string>> = { disk: 'pack', tape: 'tape', paper: 'paper' };

/** Whether the unit could hold the medium. */
export function suits(unit: string, { base, end }: MediumState): boolean {
  const kind = mediumKindOf(unit);
  return kind === 'disk'
    ? end === undefined && diskTypeOf(unit).driveTypes.some((type) => capacity(type) === base.size)
    : end !== undefined && base.size === LONGEST[kind];
}

export function checkSuits(unit: string, medium: MediumState): void {
  if (suits(unit, medium)) return;
  const kind = mediumKindOf(unit);
  const wanted = kind === 'disk' ? `an ${alternatives(diskTypeOf(unit).driveTypes.map(titleOf))} pack` : kind;
  throw new InputError(`${medium.base.name}: ${unit} takes ${wanted}`);
}

/** The type of drive that a medium of this size is for. */
export const driveTypeOfSize = (size: number): DriveType | undefined =>
  DRIVE_TYPES.find((type) => capacity(type) === size);

const EXTENSIONS = DRIVE_TYPES.map(({ name }) => name).filter((name) => /^[a-z]/.test(name));

/** For the name of a file that holds a medium whose `size` is this. */
export function extensionFor(size: number): string {
  if (size === LONGEST.tape || size === LONGEST.paper) return size === LONGEST.tape ? 'tap' : 'txt';
  return EXTENSIONS.find((name) => name === driveTypeOfSize(size)?.name) ?? 'dsk';
}

/** A file's name without the endings that say it is an image or an archive. */
export const stemOf = (name: string): string =>
  name.replace(
    new RegExp(`(\\.(gz|zip|zst|xz|bz2|tar|tgz|txz|tbz2?|tzst|dsk|img|tap|${EXTENSIONS.join('|')}))+$`, 'i'),
    '',
  );

/** Its length without the block that SIMH adds after the last. */
function contentsLength(image: ByteSource): number {
  const end = image.length - BLOCK_BYTES;
  const sized = end >= 0 && (diskOfSize(end) || driveTypeOfSize(end));
  return sized && hasText(image.subarray(end, image.length), 0, SIMH_FOOTER) ? end : image.length;
}

/** Nearly every boot block has this as a word count, whatever register it may also be the address of. */
const MINUS_ONE_BLOCK = 0o177400;

/** The controller that the boot block names most registers of. Offsets in its code may look like those of others. */
function namedInBootBlock(image: ByteSource): DiskControllerType | undefined {
  const block = image.subarray(0, BLOCK_BYTES);
  const words = new Set(Array.from({ length: block.length >> 1 }, (_, index) => wordAt(block, 2 * index)));
  words.delete(MINUS_ONE_BLOCK);
  const named = ({ registers }: DeviceType): number =>
    registers.filter(({ address }) => words.has(address & 0o177777)).length;
  const most = Math.max(...DISK_TYPES.map(named));
  // The RP11's addresses are some of the RH11's, so it is meant if no others are named.
  const [best] = DISK_TYPES.filter((type) => named(type) === most).sort(
    (a, b) => a.registers.length - b.registers.length,
  );
  const standard = DISK_TYPES.find(
    (type) => type.standard && named(type) > 0 && image.length < 2 * capacity(type.driveTypes[0]),
  );
  return most > 0 ? (standard ?? best) : undefined;
}

/** Whether the image is a pack of this type with zeros after it. */
function isPadded(image: ByteSource, type: DriveType): boolean {
  const { length } = image;
  if (length <= capacity(type) || length > 2 * capacity(type) || diskOfSize(length)) return false;
  return isBlank(image, capacity(type)) && !isBlank(image);
}

/** Of `types`, the one of just the image's size, or else the first that can hold it. */
function fitting(image: ByteSource, types: readonly DriveType[]): DriveType | undefined {
  const length = contentsLength(image);
  const otherDisk = diskOfSize(length) && !driveTypeOfSize(length);
  const named = namedInBootBlock(image)?.driveTypes;
  return (
    types.find((type) => capacity(type) === length) ??
    types.find((type) => capacity(type) === labelledSize(image) && capacity(type) > length) ??
    types.find((type) => !otherDisk && capacity(type) > length) ??
    // Zeros at the end may also be the unused part of a short image of a larger disk.
    bySize(types).findLast((type) => (named?.includes(type) || !mayBeShort(type, length)) && isPadded(image, type))
  );
}

/** Whether an image that is too long for this type would fit another that is not much larger. */
const mayBeShort = (type: DriveType, length: number): boolean =>
  DRIVE_TYPES.some(
    (other) => diskOfSize(capacity(other)) && capacity(other) > length && capacity(other) < 3 * capacity(type),
  );

/** "an RP06 (rp0) or an RA81 (rq0)": the smallest type of each controller that would hold the image. */
function holders(image: ByteSource): string | undefined {
  const each = DISK_TYPES.flatMap(({ name, driveTypes }) => {
    const type = fitting(image, bySize(driveTypes));
    return type ? `an ${titleOf(type)} (${name}0)` : [];
  });
  return each.length > 0 ? alternatives(each) : undefined;
}

function describeSize(image: ByteSource): string {
  const disk = diskOfSize(contentsLength(image));
  return disk ? `by its size this is ${disk}` : `${image.length} bytes is too large`;
}

function noDriveFor(image: ByteSource): InputError {
  const [largest] = bySize(DRIVE_TYPES).slice(-1);
  const limit = `the largest disk is an ${titleOf(largest)} of ${LARGEST_DISK} bytes`;
  return new InputError(
    `${describeSize(image)}; ${image.length > LARGEST_DISK ? limit : 'this machine has no such drive'}`,
  );
}

/** The type that a drive must be to take the image. If none of its `types` can, the InputError says which would. */
export function driveTypeFor(image: ByteSource, unit: string, types: readonly DriveType[]): DriveType {
  const type = fitting(image, types);
  if (type) return type;
  const allowed = alternatives(bySize(types).map((each) => `an ${titleOf(each)} of ${capacity(each)} bytes`));
  const others = holders(image);
  throw new InputError(`${describeSize(image)}; ${unit} takes ${allowed}${others ? `. It would fit ${others}` : ''}`);
}

/** Images often leave out the last tracks, which hold only the list of bad sectors. */
const isNearlyWhole = (length: number, type: DriveType): boolean =>
  diskOfSize(capacity(type)) !== undefined &&
  length < capacity(type) &&
  length >= capacity(type) - 2 * cylinderBytes(type);

/** Undefined if that cannot be told. The file's name counts only when nothing in it does. */
function likelyController(image: ByteSource, fileName = ''): DiskControllerType | undefined {
  const able = DISK_TYPES.filter(({ driveTypes }) => fitting(image, driveTypes));
  const length = contentsLength(image);
  const named = namedInBootBlock(image);
  return (
    able.find(({ driveTypes }) => diskOfSize(length) && driveTypes.some((type) => capacity(type) === length)) ??
    able.find(({ driveTypes }) => driveTypes.some((type) => capacity(type) === labelledSize(image))) ??
    able.find((type) => type === named) ??
    // Short images of the standard disk are common, and so is a data pack with no boot block.
    able.find(({ standard }) => standard) ??
    able.find(({ driveTypes }) => driveTypes.some((type) => isNearlyWhole(length, type))) ??
    able.find(({ driveTypes }) => driveTypes.some(({ name }) => fileName.toLowerCase().split('.').includes(name, 1))) ??
    (able.length === 1 ? able[0] : undefined)
  );
}

/** The device that a disk or tape image calls for. Throws an InputError that lists the choices if that cannot be told. */
export function controllerFor(image: ByteSource, fileName?: string): DeviceType {
  const tape = holdsTape(image);
  const chosen = tape ? DEVICE_TYPES.find(({ medium }) => medium === 'tape') : likelyController(image, fileName);
  if (chosen) return chosen;
  const able = DISK_TYPES.filter(({ driveTypes }) => fitting(image, driveTypes));
  if (able.length === 0) throw noDriveFor(image);
  const choices = alternatives(able.map(({ name, description }) => `${name}0=FILE for ${description}`));
  throw new InputError(
    `${contentsLength(image)} bytes is not the size of a disk, and its boot block names none. If it is a short image, say where it goes: ${choices}`,
  );
}

/** The size of the pack that an image stands for, where no drive is in question. */
export function packSizeFor(image: ByteSource): number {
  const common = bySize(DRIVE_TYPES.filter((type) => diskOfSize(capacity(type))));
  const type = fitting(image, likelyController(image)?.driveTypes ?? common);
  if (!type) throw noDriveFor(image);
  return capacity(type);
}

/** The lowest unit of the image's controller that is not `taken`. */
export function freeUnitFor(image: ByteSource, taken: readonly string[], fileName?: string): string {
  const type = controllerFor(image, fileName);
  const unit = unitsOf(type).find((each) => !taken.includes(each));
  if (!unit)
    throw new InputError(
      `one ${MEDIUM_NOUNS[type.medium ?? 'disk']} too many: the ${type.title} has only ${type.units} drives`,
    );
  return unit;
}
