// What the rest of the product may know of a device. registry.ts lists the types that there are.
import type { Stateful } from '../common/state.ts';
import type { Device, RegisterLayout } from '../unibus/registers.ts';
import type { Unibus } from '../unibus/unibus.ts';
import type { OptionValues } from './options.ts';
import type { Unit } from './unit.ts';

/**
 * A device on the bus that can be fitted, set and saved. It is written for its standard address and vectors, and its
 * slot moves them. A device whose driver chooses its vector connects its interrupt line with vector 0, and sets the
 * vector itself. Its list of registers may change with an option or with the model.
 */
export interface Peripheral extends Device, Stateful {
  /** It is carrying out a command, so the machine is not idle. */
  readonly busy: boolean;
  /** Counts the commands that it has been given, or the characters that it has moved. */
  readonly traffic: number;
  /** For a type that has `units`. */
  readonly units?: readonly Unit[];
  /** For a `floating` type: how many of its interrupt lines it uses with its present options. */
  readonly vectorsInUse?: number;
  /** For a type that has `options`. The value is one that the type allows. */
  setOption?(name: string, value: string): void;
  /** What its registers do not tell, in lines of text for `show` and the page. */
  describe?(): string[];
}

/** A program from roms/. It lies in the I/O page while its device does, and starts with the unit's number in R0. */
export interface Bootstrap {
  readonly origin: number;
  readonly bytes: Uint8Array;
}

export type MediumKind = 'disk' | 'tape' | 'paper';

export interface DeviceType<Made extends Peripheral = Peripheral> {
  /** SIMH's name for it, in lower case. Commands, trace events and snapshots all use it. */
  readonly name: string;
  /** Further names that SIMH has for parts of it. */
  readonly aliases?: readonly string[];
  /** DEC's name for it. */
  readonly title: string;
  /** What it is, in a few words: 'line printer'. */
  readonly description: string;
  /** Every machine has it. Any other is fitted once `attach` or `set` names it. */
  readonly standard?: boolean;
  /** It has no vectors of its own. It connects its lines from 300 up, and is given the next that are free. */
  readonly floating?: boolean;
  /** Its registers, field by field, for `show` and the page. */
  readonly registers: readonly RegisterLayout[];
  /** The values that `set DEVICE OPTION=VALUE` allows for each option. */
  readonly options?: Readonly<Record<string, OptionValues>>;
  /** How many media it can hold. */
  readonly units?: number;
  /** What its units hold, unless that is disks. */
  readonly medium?: Exclude<MediumKind, 'disk'>;
  /** Its paper has lines of text on it, and not holes. */
  readonly prints?: boolean;
  readonly bootstrap?: Bootstrap;
  /** What `boot -o` starts. */
  readonly oldBootstrap?: Bootstrap;
  make(bus: Unibus): Made;
}
