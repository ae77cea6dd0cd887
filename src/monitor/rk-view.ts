// The RK11 and its drives as plain data, for `show rk` and the page. Looking has no side effect.
import type { Activity } from '../devices/disk/command.ts';
import { blockAt, RK11_REGISTERS, type RkFunction } from '../devices/rk/registers.ts';
import type { Machine } from '../machine/machine.ts';

export interface DriveView {
  readonly unit: number;
  readonly pack: string;
  readonly cylinder: number;
  readonly sector: number;
  readonly seeking: boolean;
  readonly arm: number;
  readonly angle: number;
  readonly ready: boolean;
  /** What it is doing for the controller. */
  readonly job: { readonly name: RkFunction; readonly activity: Activity | undefined } | undefined;
  readonly locked: boolean;
  readonly faults: readonly string[];
}

export interface RkView {
  /** In the order of RK11_REGISTERS. */
  readonly words: readonly number[];
  /** The block that RKDA names. */
  readonly block: number;
  /** What the controller is doing, in words. */
  readonly activity: string;
  readonly interruptPending: boolean;
  readonly commands: number;
  /** Those that hold a pack. */
  readonly drives: readonly DriveView[];
}

const ACTIVITIES = { seek: 'moving the arm', rotate: 'waiting for the sector', transfer: 'moving data' } as const;

export function rkView({ rk11, bus }: Machine): RkView {
  const { now } = bus.clock;
  const { command } = rk11;
  return {
    words: RK11_REGISTERS.map(({ name }) => rk11.registers.find((register) => register.name === name)?.peek() ?? 0),
    block: blockAt(rk11.rkda),
    activity: command
      ? `${command.name} of block ${command.block} on rk${command.drive}: ${command.activity ? ACTIVITIES[command.activity] : 'starting'}`
      : 'idle',
    interruptPending: rk11.line.requested,
    commands: rk11.commands,
    drives: rk11.drives.flatMap((drive) =>
      drive.pack
        ? {
            unit: drive.number,
            pack: drive.pack.name,
            cylinder: drive.cylinder,
            sector: drive.sectorAt(now),
            seeking: now < drive.settlesAt,
            arm: drive.armAt(now),
            angle: drive.angleAt(now),
            ready: drive.ready,
            job: command?.drive === drive.number ? { name: command.name, activity: command.activity } : undefined,
            locked: drive.writeProtected,
            faults: [
              ...(drive.fault ? [drive.fault] : []),
              ...[...drive.sectorFaults].map(([block, { fault }]) => `${fault} at block ${block}`),
            ],
          }
        : [],
    ),
  };
}
