// What the controller sends to the host, as lists of words. Every message begins with the same six.
import { mediaId } from './drives.ts';
import { AVAILABLE_ATTENTION, ControllerFlag, END, Field, type MscpFunction } from './mscp.ts';
import { UDA50_MODEL, UDA50_VERSION } from './registers.ts';
import type { Request } from './request.ts';
import type { MscpUnit } from './unit.ts';

const DeviceClass = { controller: 1, disk: 2 } as const;
const HARDWARE_VERSION = 1;
/** The seconds for which the host should let a command make no progress before it gives the controller up. */
const CONTROLLER_TIME_OUT = 120;
const HEADER_WORDS = 6;

/** The length of each end message, whatever its status. */
const END_BYTES: Readonly<Record<MscpFunction, number>> = {
  abort: 16,
  'get-command-status': 20,
  'get-unit-status': 48,
  'set-controller-characteristics': 32,
  invalid: 12,
  available: 12,
  online: 44,
  'set-unit-characteristics': 44,
  'determine-access-paths': 12,
  'compare-controller-data': 32,
  flush: 32,
  replace: 12,
  access: 32,
  erase: 32,
  compare: 32,
  read: 32,
  write: 32,
};

export const long = (value: number): number[] => [value & 0o177777, value >>> 16];

const identifier = (serial: number, deviceClass: number, model: number): number[] => [
  ...long(serial),
  0,
  (deviceClass << 8) | model,
];

/** `body` is what follows the status. The rest of the message is zeros. */
export function endMessage(request: Request, status: number, body: readonly number[], unit: number): number[] {
  const endCode = END | (request.name === 'invalid' ? 0 : request.word(Field.opcode) & 0o377);
  const rest = Array.from({ length: END_BYTES[request.name] / 2 - HEADER_WORDS }, (_, index) => body[index] ?? 0);
  return [...long(request.long(Field.reference)), unit, 0, endCode, status, ...rest];
}

export const controllerBody = (hostFlags: number): number[] => [
  0,
  ControllerFlag.replacesBlocks | hostFlags,
  CONTROLLER_TIME_OUT,
  (HARDWARE_VERSION << 8) | UDA50_VERSION,
  ...identifier(1, DeviceClass.controller, UDA50_MODEL),
];

/** Every message about a unit begins so. Its first word names the spindle, which no two units share. */
function unitIdentity({ drive: { number }, flags, type }: MscpUnit): number[] {
  return [number, flags, 0, 0, ...identifier(number + 1, DeviceClass.disk, type.model), ...long(mediaId(type))];
}

/** A unit that is in no shadow set is its own shadow unit. */
const shadowing = ({ drive }: MscpUnit): number[] => [drive.number, 0];

/** It ends with the size and the volume's serial number. */
export const onlineBody = (unit: MscpUnit): number[] => [
  ...unitIdentity(unit),
  ...shadowing(unit),
  ...long(unit.type.blocks),
  ...long(unit.drive.number + 1),
];

/** It ends with the geometry, in which a cylinder is one group of tracks, and the shape of the replacement table. */
export function unitStatusBody(unit: MscpUnit): number[] {
  const { sectors, heads, rctBlocks } = unit.type;
  const [copies, sparesOnTrack] = rctBlocks > 0 ? [1, 1] : [0, 0];
  return [...unitIdentity(unit), ...shadowing(unit), sectors, heads, 1, 0, rctBlocks, (copies << 8) | sparesOnTrack];
}

export const availableAttention = (unit: MscpUnit): number[] => [
  ...long(0),
  unit.drive.number,
  0,
  AVAILABLE_ATTENTION,
  0,
  ...unitIdentity(unit),
];
