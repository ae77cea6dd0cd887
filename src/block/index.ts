// `pdp11-lab/block`. Whatever is listed here has to be kept working.
export { InputError, RunFailure } from '../common/errors.ts';
export {
  B_AGE,
  B_ASYNC,
  B_BUSY,
  B_DELWRI,
  B_DONE,
  B_ERROR,
  B_MAP,
  B_PACK,
  B_PBUSY,
  B_PHYS,
  B_RAW,
  B_READ,
  B_RELOC,
  B_TAPE,
  B_WANTED,
  B_WRITE,
  type BlockProcess,
  BSIZE,
  Buf,
  type Direction,
  major,
  makedev,
  minor,
  NODEV,
} from './buf.ts';
export { BlockLayer, RawIo } from './checked.ts';
export { Deadlock } from './deadlock.ts';
export { type Arm, DISCIPLINES, type Discipline, type DiskRequest, type Head, type Rotation } from './disciplines.ts';
export { DiskQueue } from './disk-queue.ts';
export { bytesWithin, fail } from './end-of-device.ts';
export { EFAULT, EFAULT_V6, EINVAL, EIO, ENXIO } from './errno.ts';
export type { BlockEvents } from './events.ts';
export {
  type BlockHost,
  type Driver,
  type Minphys,
  PRIBIO,
  type Strategy,
  type Task,
} from './host.ts';
export type { BufferView, OwnReplacement } from './own-policies.ts';
export type { BlockRoutines, BlockTools, OwnBlockLayer } from './own-routines.ts';
export { type Iovec, makeUio, type Uio, type UserSpace } from './physio.ts';
export type { FileRead, ReadAheadPolicy } from './policies.ts';
export type { QueueName, ReadAheadName, ReplacementName } from './policy-names.ts';
export { PROFILES, type Profile, type ProfileName } from './profiles.ts';
export { ReadAhead } from './read-ahead.ts';
export type { ReplaceableOptions as BlockOptions } from './replaceable.ts';
export { BrokenRule, MissingYield } from './rules.ts';
export type { BlockSettings } from './settings.ts';
export { type SimulatedProcess, Simulation, type SimulationEvent } from './simulation.ts';
