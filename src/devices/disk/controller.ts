// What every disk controller has in common: its row in the registry, and its drives.
import type { Unibus } from '../../unibus/unibus.ts';
import { Controller, type ControllerType } from '../controller.ts';
import type { Bootstrap } from '../device-type.ts';
import { Drive } from './drive.ts';
import type { DriveType } from './drive-type.ts';

export interface DiskControllerType<Made extends DiskController = DiskController> extends ControllerType<Made> {
  /** The first is what a drive is until it is told otherwise, and what a short image is taken for. */
  readonly driveTypes: readonly DriveType[];
  readonly bootstrap: Bootstrap;
  /** The name of the register that says where on the disk a transfer is. */
  readonly diskAddress?: string;
  /** For the page: the registers to set, in order, to read a sector by hand. The one with no value takes a memory address. */
  readonly readByHand?: readonly (readonly [register: string, value?: number])[];
}

export abstract class DiskController<Name extends string = string> extends Controller<Name> {
  readonly drives: readonly Drive[];

  constructor(bus: Unibus, name: string, units: number, driveTypes: readonly DriveType[]) {
    super(bus, name);
    this.drives = Array.from({ length: units }, (_, number) => new Drive(name, number, driveTypes));
  }

  get units(): readonly Drive[] {
    return this.drives;
  }

  /** The contents of its disk address register. */
  abstract get diskAddress(): number;

  /** The block that its disk address names. */
  abstract get block(): number;
}
