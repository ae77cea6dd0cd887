// What the rest of the product may know of a device. registry.ts lists the types that there are.
import type { Stateful } from '../common/state.ts';
import type { Device, RegisterLayout } from '../unibus/registers.ts';
import type { Unibus } from '../unibus/unibus.ts';

/** A device on the bus that can be fitted, set and saved. */
export interface Peripheral extends Device, Stateful {
  /** It is carrying out a command, so the machine is not idle. */
  readonly busy: boolean;
  /** Counts the commands that it has been given, or the characters that it has moved. */
  readonly traffic: number;
  /** For a type that has `options`. The value is one of those that the type lists. */
  setOption?(name: string, value: string): void;
}

export interface DeviceType<Made extends Peripheral = Peripheral> {
  /** SIMH's name for it, in lower case. Commands, trace events and snapshots all use it. */
  readonly name: string;
  /** DEC's name for it. */
  readonly title: string;
  /** Every machine has it. Any other is fitted once `attach` or `set` names it. */
  readonly standard?: boolean;
  /** Its registers, field by field, for `show` and the page. */
  readonly registers: readonly RegisterLayout[];
  /** The values that `set DEVICE OPTION=VALUE` allows for each option. */
  readonly options?: Readonly<Record<string, readonly string[]>>;
  make(bus: Unibus): Made;
}
