// The ways in which an archive is refused.
import { MEGABYTE } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import type { ArchiveFormat } from '../archives.ts';

/** The bytes are not what the format says. That may be the fault of an archive around this one. */
export class Damage extends InputError {
  /** The file that was being unpacked. */
  member: string | undefined = undefined;
}

export const cutShort = (format: ArchiveFormat): Damage => new Damage(`the ${format} archive is cut short`);

export const damaged = (format: ArchiveFormat, cause: string): Damage =>
  new Damage(`the ${format} archive is damaged: ${cause}`);

export const WRONG_CHECKSUM = 'its checksum is wrong';
export const NOT_DECODABLE = 'its data cannot be decoded';
/** For the decoders that have one error code for both. */
export const WRONG_DATA = 'its data or its checksum is wrong';

export const unsupported = (format: ArchiveFormat, what: string): InputError =>
  new InputError(`the ${format} archive ${what}, which is not supported; unpack it first`);

export const tooLarge = (most: number): InputError =>
  new InputError(`it unpacks to more than ${Math.floor(most / MEGABYTE)} MB, which is too large`);
