// What the controllers of disks and of tapes have in common: a command in hand, and its three trace events.
import type { State } from '../common/state.ts';
import { MICROSECOND } from '../unibus/clock.ts';
import type { InterruptLine } from '../unibus/interrupts.ts';
import type { IoRegister } from '../unibus/registers.ts';
import type { TraceFields } from '../unibus/trace.ts';
import type { Unibus } from '../unibus/unibus.ts';
import type { DeviceType, Peripheral } from './device-type.ts';
import { DiskCommand } from './disk/command.ts';
import type { CommandFields, DoneFields, InterruptFields } from './disk/events.ts';
import type { Unit } from './unit.ts';

export interface ControllerType<Made extends Controller = Controller> extends DeviceType<Made> {
  readonly units: number;
  /** The names of its functions, for the trace and for breakpoints. */
  readonly functions: readonly string[];
}

export abstract class Controller<Name extends string = string> implements Peripheral {
  abstract readonly registers: readonly IoRegister[];
  abstract readonly line: InterruptLine;
  abstract readonly units: readonly Unit[];
  /** The function that keeps the controller busy. */
  command: DiskCommand<Name> | undefined = undefined;
  /** Functions given since power-on. */
  commands = 0;

  constructor(
    protected readonly bus: Unibus,
    private readonly name: string,
  ) {}

  abstract get busy(): boolean;

  abstract init(): void;

  abstract declareState(state: State): void;

  get traffic(): number {
    return this.commands;
  }

  /** What a unit is doing. A controller whose units work by themselves overrides this. */
  commandOn(unit: Unit): DiskCommand<Name> | undefined {
    return this.command?.drive === unit.number ? this.command : undefined;
  }

  /** Counts a command and traces its start. */
  protected begin(fields: CommandFields<Name>): DiskCommand<Name> {
    this.commands++;
    if (this.bus.trace.active) {
      this.bus.trace.beforeCommand?.(this.name, fields);
      this.emit('command', fields);
    }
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
