// Which drive a disk image belongs in, going by its size and by the controller that its boot block talks to.
import { BLOCK_BYTES, type ByteSource, hasText, isBlank, MEGABYTE } from '../common/bytes.ts';
import { alternatives, InputError } from '../common/errors.ts';
import { wordAt } from '../common/words.ts';
import { diskOfSize, SIMH_FOOTER } from '../formats/pack-image.ts';
import type { MediumState } from '../media/contents.ts';
import type { MediumKind } from './device-type.ts';
import type { DiskControllerType } from './disk/controller.ts';
import { capacity, type DriveType, titleOf } from './disk/drive-type.ts';
import { DISK_TYPES, diskTypeOf, mediumKindOf, unitsOf } from './registry.ts';

const DRIVE_TYPES = DISK_TYPES.flatMap(({ driveTypes }) => driveTypes);
const bySize = (types: readonly DriveType[]): DriveType[] => types.toSorted((a, b) => capacity(a) - capacity(b));

/** The most that is unpacked from an archive. It leaves room for padding, and for a disk that is brought by mistake. */
export const LARGEST_UNPACKED: number = Math.max(16 * MEGABYTE, ...DRIVE_TYPES.map((type) => 1.25 * capacity(type)));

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

/** For the name of a file that holds a pack of this size. */
export const extensionFor = (size: number): string => driveTypeOfSize(size)?.name ?? 'dsk';

/** A file's name without the endings that say it is an image or an archive. */
export const stemOf = (name: string): string =>
  name.replace(new RegExp(`(\\.(gz|zip|zst|dsk|img|${DRIVE_TYPES.map((type) => type.name).join('|')}))+$`, 'i'), '');

/** Its length without the block that SIMH adds after the last. */
function contentsLength(image: ByteSource): number {
  const end = image.length - BLOCK_BYTES;
  return end >= 0 && diskOfSize(end) && hasText(image.subarray(end, image.length), 0, SIMH_FOOTER) ? end : image.length;
}

/** The one controller whose registers the boot block names, if there is just one. */
function namedInBootBlock(image: ByteSource): DiskControllerType | undefined {
  const block = image.subarray(0, BLOCK_BYTES);
  const words = new Set(Array.from({ length: block.length >> 1 }, (_, index) => wordAt(block, 2 * index)));
  const named = DISK_TYPES.filter(({ registers }) => registers.some(({ address }) => words.has(address & 0o177777)));
  return named.length === 1 ? named[0] : undefined;
}

/** Whether the image is a pack of this type with zeros after it, and not rather a short image of a larger disk. */
function isPadded(image: ByteSource, type: DriveType): boolean {
  const { length } = image;
  if (length <= capacity(type) || length > 2 * capacity(type) || diskOfSize(length)) return false;
  const likely =
    DRIVE_TYPES.every((other) => capacity(other) < length) || namedInBootBlock(image)?.driveTypes.includes(type);
  return likely === true && isBlank(image, capacity(type)) && !isBlank(image);
}

/** Of `types`, the one of just the image's size, or else the first that can hold it. */
function fitting(image: ByteSource, types: readonly DriveType[]): DriveType | undefined {
  const length = contentsLength(image);
  const otherDisk = diskOfSize(length) && !driveTypeOfSize(length);
  return (
    types.find((type) => capacity(type) === length) ??
    types.find((type) => !otherDisk && capacity(type) > length) ??
    types.find((type) => isPadded(image, type))
  );
}

function wrongSize(image: ByteSource, where: string, types: readonly DriveType[]): InputError {
  const disk = diskOfSize(contentsLength(image));
  const allowed = alternatives(bySize(types).map((type) => `an ${type.name.toUpperCase()} of ${capacity(type)} bytes`));
  return new InputError(
    `${disk ? `by its size this is ${disk}` : `${image.length} bytes is too large`}; ${where} takes ${allowed}`,
  );
}

/** The type that a drive must be to take the image. Throws an InputError that lists its `types` if none of them can. */
export function driveTypeFor(image: ByteSource, unit: string, types: readonly DriveType[]): DriveType {
  const type = fitting(image, types);
  if (!type) throw wrongSize(image, unit, types);
  return type;
}

/** The controller that an image calls for. Throws an InputError that lists the choices if that cannot be told. */
export function controllerFor(image: ByteSource): DiskControllerType {
  const able = DISK_TYPES.filter(({ driveTypes }) => fitting(image, driveTypes));
  if (able.length === 0) throw wrongSize(image, 'this machine', DRIVE_TYPES);
  const length = contentsLength(image);
  const named = namedInBootBlock(image);
  const couldHold = DRIVE_TYPES.filter((type) => fitting(image, [type]));
  const chosen =
    able.find(({ driveTypes }) => driveTypes.some((type) => capacity(type) === length)) ??
    able.find((type) => type === named) ??
    // Short images of the standard disk are common, and so is a data pack with no boot block.
    able.find(({ standard }) => standard) ??
    (couldHold.length === 1 ? able[0] : undefined);
  if (chosen) return chosen;
  const choices = alternatives(able.map(({ name }) => `${name}0=FILE`));
  const sizes = alternatives(bySize(DRIVE_TYPES).map((type) => `${capacity(type)} for an ${type.name.toUpperCase()}`));
  throw new InputError(
    `${length} bytes is not the size of a disk (${sizes}), and its boot block names none. If it is a short image, say where it goes: ${choices}`,
  );
}

/** The size of the pack that an image stands for, where no drive is in question. */
export function packSizeFor(image: ByteSource): number {
  const named = fitting(image, namedInBootBlock(image)?.driveTypes ?? []);
  return capacity(named ?? driveTypeFor(image, 'this machine', DRIVE_TYPES));
}

/** The lowest drive of the image's controller that is not `taken`. */
export function freeUnitFor(image: ByteSource, taken: readonly string[]): string {
  const type = controllerFor(image);
  const unit = unitsOf(type).find((each) => !taken.includes(each));
  if (!unit) throw new InputError(`one pack too many: the ${type.title} has only ${type.units} drives`);
  return unit;
}
