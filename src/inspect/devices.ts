// The devices and drives as plain data, for `show` and the page. Looking has no side effect.
import type { DeviceType } from '../devices/device-type.ts';
import type { Activity } from '../devices/disk/command.ts';
import type { DiskController, DiskControllerType } from '../devices/disk/controller.ts';
import type { Drive } from '../devices/disk/drive.ts';
import type { DriveType } from '../devices/disk/drive-type.ts';
import { DISK_TYPES } from '../devices/registry.ts';
import type { Machine } from '../machine/machine.ts';

export interface DriveView {
  readonly unit: string;
  readonly number: number;
  readonly type: DriveType;
  readonly pack: string;
  readonly cylinder: number;
  readonly sector: number;
  readonly seeking: boolean;
  /** In cylinders and parts of one. */
  readonly arm: number;
  /** In parts of a turn. */
  readonly angle: number;
  readonly ready: boolean;
  /** What it is doing for the controller. */
  readonly job: { readonly name: string; readonly activity: Activity | undefined } | undefined;
  readonly locked: boolean;
  readonly faults: readonly string[];
}

export interface ControllerView {
  readonly name: string;
  /** In the order of its type's registers. */
  readonly words: readonly number[];
  /** The block that its disk address names. */
  readonly block: number;
  /** What the controller is doing, in words. */
  readonly activity: string;
  readonly interruptPending: boolean;
  /** Those that hold a pack. */
  readonly drives: readonly DriveView[];
}

const ACTIVITIES = { seek: 'moving the arm', rotate: 'waiting for the sector', transfer: 'moving data' } as const;

/** In the order of the type's registers. */
export function registerWords(machine: Machine, type: DeviceType): number[] {
  const { registers } = machine.device(type);
  return type.registers.map(({ address }) => registers.find((register) => register.address === address)?.peek() ?? 0);
}

function driveView(drive: Drive, controller: DiskController, now: number): DriveView {
  const command = controller.commandOn(drive);
  return {
    unit: drive.name,
    number: drive.number,
    type: drive.type,
    pack: drive.medium?.name ?? '',
    cylinder: drive.cylinder,
    sector: drive.sectorAt(now),
    seeking: now < drive.settlesAt,
    arm: drive.armAt(now),
    angle: drive.angleAt(now),
    ready: drive.ready,
    job: command && { name: command.name, activity: command.activity },
    locked: drive.writeProtected,
    faults: [
      ...(drive.fault ? [drive.fault] : []),
      ...[...drive.sectorFaults].map(([block, { fault }]) => `${fault} at block ${block}`),
    ],
  };
}

export function controllerView(machine: Machine, type: DiskControllerType): ControllerView {
  const controller = machine.device(type);
  const { command, drives, block, line } = controller;
  const { fitted, enabled } = machine.slot(type.name);
  const idle = enabled ? 'idle' : fitted ? 'disabled' : 'not fitted until attach or set names it';
  return {
    name: type.name,
    words: registerWords(machine, type),
    block,
    activity: command
      ? `${command.name} of block ${command.block} on ${drives[command.drive].name}: ${command.activity ? ACTIVITIES[command.activity] : 'starting'}`
      : idle,
    interruptPending: line.requested,
    drives: drives.filter(({ medium }) => medium).map((drive) => driveView(drive, controller, machine.bus.clock.now)),
  };
}

/** Of the controllers that are fitted. */
export const controllerViews = (machine: Machine): ControllerView[] =>
  DISK_TYPES.filter(({ name }) => machine.slot(name).fitted).map((type) => controllerView(machine, type));
