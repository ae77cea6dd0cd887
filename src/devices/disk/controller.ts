// What every disk controller has in common: its row in the registry, its drives, its command in hand, and its trace.
import type { State } from '../../common/state.ts';
import { MICROSECOND } from '../../unibus/clock.ts';
import type { InterruptLine } from '../../unibus/interrupts.ts';
import type { IoRegister } from '../../unibus/registers.ts';
import type { TraceFields } from '../../unibus/trace.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import type { DeviceType, Peripheral } from '../device-type.ts';
import { DiskCommand } from './command.ts';
import { Drive } from './drive.ts';
import type { DriveType } from './drive-type.ts';
import type { CommandFields, DoneFields, InterruptFields } from './events.ts';

export interface DiskControllerType<Controller extends DiskController = DiskController> extends DeviceType<Controller> {
  readonly units: number;
  /** The first is what a drive is until it is told otherwise, and what a short image is taken for. */
  readonly driveTypes: readonly DriveType[];
  /** The names of its functions, for the trace and for breakpoints. */
  readonly functions: readonly string[];
  /** A program from roms/. It lies in the I/O page while the controller is fitted, and starts with the drive's number in R0. */
  readonly bootstrap: { readonly origin: number; readonly bytes: Uint8Array };
  /** The name of the register that says where on the disk a transfer is. */
  readonly diskAddress: string;
  /** For the page: the registers to set, in order, to read a sector by hand. The one with no value takes a memory address. */
  readonly readByHand: readonly (readonly [register: string, value?: number])[];
}

export abstract class DiskController<Name extends string = string> implements Peripheral {
  abstract readonly registers: readonly IoRegister[];
  abstract readonly line: InterruptLine;
  readonly drives: readonly Drive[];
  /** The function that keeps the controller busy. */
  command: DiskCommand<Name> | undefined = undefined;
  /** Functions given since power-on. */
  commands = 0;

  constructor(
    protected readonly bus: Unibus,
    private readonly name: string,
    units: number,
    driveTypes: readonly DriveType[],
  ) {
    this.drives = Array.from({ length: units }, (_, number) => new Drive(name, number, driveTypes));
  }

  /** The contents of its disk address register. */
  abstract get diskAddress(): number;

  /** The block that its disk address names. */
  abstract get block(): number;

  abstract get busy(): boolean;

  abstract init(): void;

  abstract declareState(state: State): void;

  get traffic(): number {
    return this.commands;
  }

  /** Counts a command and traces its start. */
  protected begin(fields: CommandFields<Name>): DiskCommand<Name> {
    this.commands++;
    if (this.bus.trace.active) this.emit('command', fields);
    return new DiskCommand(fields.function, fields.drive, fields.block);
  }

  /** Traces a command's end. `error` is the controller's error bits. */
  protected end(command: DiskCommand<Name> | undefined, error: number, aborted = false): void {
    command?.beginActivity(undefined, this.bus.clock.now);
    if (!command || !this.bus.trace.active) return;
    const { name, drive, block, cylinders, spent } = command;
    this.emit('done', {
      function: name,
      drive,
      block,
      error,
      cylinders,
      seek: spent.seek / MICROSECOND,
      rotate: spent.rotate / MICROSECOND,
      transfer: spent.transfer / MICROSECOND,
      ...(aborted && { aborted }),
    });
  }

  protected traceInterrupt(cause: InterruptFields['cause'], drive: number): void {
    if (this.bus.trace.active) this.emit('interrupt', { cause, drive });
  }

  /** Each controller declares these three events for its own name, which the type checker cannot see from here. */
  private emit(kind: 'command' | 'done' | 'interrupt', fields: CommandFields | DoneFields | InterruptFields): void {
    this.bus.trace.emit(`${this.name}.${kind}` as keyof TraceFields, fields as TraceFields[keyof TraceFields]);
  }
}
