// The devices and drives as plain data, for `show` and the page. Looking has no side effect.
import { textOfBytes } from '../common/text.ts';
import { Controller } from '../devices/controller.ts';
import type { DeviceType, Peripheral } from '../devices/device-type.ts';
import type { Activity } from '../devices/disk/command.ts';
import { DiskController } from '../devices/disk/controller.ts';
import { Drive } from '../devices/disk/drive.ts';
import type { DriveType } from '../devices/disk/drive-type.ts';
import { DEVICE_TYPES, DISK_TYPES } from '../devices/registry.ts';
import { StreamUnit } from '../devices/stream-unit.ts';
import { TapeUnit, type TapeView } from '../devices/tape-unit.ts';
import type { Unit } from '../devices/unit.ts';
import type { Machine } from '../machine/machine.ts';
import type { Slot } from '../machine/slot.ts';

/** Of a unit that holds a medium. */
export interface UnitView {
  readonly unit: string;
  readonly number: number;
  /** The medium's name. */
  readonly pack: string;
  readonly ready: boolean;
  /** What it is doing for the controller. */
  readonly job: { readonly name: string; readonly activity: Activity | undefined } | undefined;
  readonly locked: boolean;
  readonly faults: readonly string[];
}

export interface DriveView extends UnitView {
  readonly type: DriveType;
  readonly cylinder: number;
  readonly sector: number;
  readonly seeking: boolean;
  /** In cylinders and parts of one. */
  readonly arm: number;
  /** In parts of a turn. */
  readonly angle: number;
}

export interface TapeDriveView extends UnitView, TapeView {}

export interface PaperView extends UnitView {
  readonly direction: 'reads' | 'writes';
  /** In bytes. */
  readonly position: number;
  readonly length: number;
  /** The last of what is behind the position, a character for each byte. */
  readonly recent: string;
}

export interface ControllerView {
  readonly name: string;
  /** In the order of its type's registers. */
  readonly words: readonly number[];
  /** Of its first register, and its first vector, which is 0 until a driver has given one. */
  readonly address: number;
  readonly vector: number;
  /** The block that its disk address names; 0 for a device that has none. */
  readonly block: number;
  /** What it is doing, in words. */
  readonly activity: string;
  readonly interruptPending: boolean;
  /** Its units that hold a medium, by their kind. */
  readonly drives: readonly DriveView[];
  readonly tapes: readonly TapeDriveView[];
  readonly paper: readonly PaperView[];
  /** What else the device has to tell, in lines. */
  readonly details: readonly string[];
}

const RECENT_PAPER = 4096;

const TAPE_ACTIVITIES = { seek: 'winding', rotate: 'crossing the gap', transfer: 'moving data' } as const;
const ACTIVITIES = { seek: 'moving the arm', rotate: 'waiting for the sector', transfer: 'moving data' } as const;

/** In the order of the type's registers. */
export function registerWords(machine: Machine, type: DeviceType): number[] {
  const { registers } = machine.device(type);
  return type.registers.map(({ address }) => registers.find((register) => register.address === address)?.peek() ?? 0);
}

function unitView(unit: Unit, device: Peripheral): UnitView {
  const command = device instanceof Controller ? device.commandOn(unit) : undefined;
  return {
    unit: unit.name,
    number: unit.number,
    pack: unit.medium?.name ?? '',
    ready: unit.ready,
    job: command && { name: command.name, activity: command.activity },
    locked: unit.writeProtected,
    faults: [
      ...(unit.fault ? [unit.fault] : []),
      ...[...unit.sectorFaults].map(([block, { fault }]) => `${fault} at block ${block}`),
    ],
  };
}

const armAndPlatter = (drive: Drive, now: number): Omit<DriveView, keyof UnitView> => ({
  type: drive.type,
  cylinder: drive.cylinder,
  sector: drive.sectorAt(now),
  seeking: now < drive.settlesAt,
  arm: drive.armAt(now),
  angle: drive.angleAt(now),
});

const paperOf = ({ direction, position, medium }: StreamUnit): Omit<PaperView, keyof UnitView> => ({
  direction,
  position,
  length: medium?.length ?? 0,
  recent: medium ? textOfBytes(medium.subarray(Math.max(0, position - RECENT_PAPER), position)) : '',
});

function activityOf({ device, type, fitted, enabled }: Slot): string {
  if (!enabled) return fitted ? 'disabled' : 'not fitted until attach or set names it';
  if (!(device instanceof Controller) || !device.command) return device.busy ? 'busy' : 'idle';
  const { name, block, drive, activity } = device.command;
  const doing = activity && (type.medium === 'tape' ? TAPE_ACTIVITIES : ACTIVITIES)[activity];
  return `${name} of block ${block} on ${device.units[drive].name}: ${doing ?? 'starting'}`;
}

export function controllerView(machine: Machine, type: DeviceType): ControllerView {
  const slot = machine.slot(type.name);
  const { device, address, vector, interruptPending } = slot;
  const { now } = machine.bus.clock;
  const loaded = (device.units ?? []).filter(({ medium }) => medium);
  return {
    name: type.name,
    words: registerWords(machine, type),
    address,
    vector,
    block: device instanceof DiskController ? device.block : 0,
    activity: activityOf(slot),
    interruptPending,
    drives: loaded.flatMap((unit) =>
      unit instanceof Drive ? { ...unitView(unit, device), ...armAndPlatter(unit, now) } : [],
    ),
    tapes: loaded.flatMap((unit) =>
      unit instanceof TapeUnit ? { ...unitView(unit, device), ...unit.viewAt(now) } : [],
    ),
    paper: loaded.flatMap((unit) =>
      unit instanceof StreamUnit ? { ...unitView(unit, device), ...paperOf(unit) } : [],
    ),
    details: device.describe?.() ?? [],
  };
}

/** Of the devices that are fitted, but for the console and the line clock. The disks are first. */
export const controllerViews = (machine: Machine): ControllerView[] =>
  [...new Set([...DISK_TYPES, ...DEVICE_TYPES.filter(({ standard }) => !standard)])]
    .filter(({ name }) => machine.slot(name).fitted)
    .map((type) => controllerView(machine, type));
