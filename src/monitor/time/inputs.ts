// Everything that is done to the machine from outside. Its run is a function of these and of their times.
import { bytesOfText } from '../../common/text.ts';
import { SP } from '../../cpu/status.ts';
import { parseAbsoluteLoader } from '../../formats/absolute-loader.ts';
import type { KernelSettings } from '../../kernel/settings.ts';
import { CommandLine } from '../command-line.ts';
import { deposit } from '../examine.ts';
import type { KernelChoice } from '../kernel-control.ts';
import type { Monitor } from '../monitor.ts';
import { putOnPack } from '../put-file.ts';
import { fault, setMachine } from '../settings.ts';
import { type PackState, type Position, restorePack } from './checkpoint.ts';

/** Bytes are held as text, a character for each. */
export type Input =
  | { readonly type: 'keys'; readonly keys: string }
  | { readonly type: 'key-delay'; readonly nanoseconds: number }
  | { readonly type: 'deposit' | 'set' | 'fault'; readonly line: string }
  | { readonly type: 'load'; readonly file: string }
  | { readonly type: 'boot'; readonly unit: number; readonly kernel: KernelChoice; readonly settings: KernelSettings }
  | { readonly type: 'attach'; readonly unit: number; readonly pack: PackState | undefined }
  | { readonly type: 'put'; readonly unit: number; readonly path: string; readonly file: string }
  /** A mark does nothing. It is there for its digest. */
  | { readonly type: 'reset' | 'sync' | 'mark' };

export interface TimedInput extends Position {
  readonly input: Input;
  /** Of the machine as the input found it. */
  readonly digest: number;
  /** Where it left the machine, if it took time, as syncing the hosted kernel does. */
  readonly end?: Position;
}

/** DEC's Absolute Loader sits at the top of the memory that needs no mapping, and leaves its stack just below. */
const UNMAPPED_MEMORY = 0o160000;
const LOADER_BYTES = 0o300;
const LINES = { deposit, set: setMachine, fault } as const;

export function apply(monitor: Monitor, input: Input): void {
  const { machine, kernel } = monitor;
  switch (input.type) {
    case 'keys':
      machine.console.type(bytesOfText(input.keys));
      break;
    case 'key-delay':
      machine.console.keyDelay = input.nanoseconds;
      break;
    case 'load':
      machine.load(parseAbsoluteLoader(bytesOfText(input.file)));
      machine.cpu.r[SP] ||= Math.min(machine.bus.memory.size, UNMAPPED_MEMORY) - LOADER_BYTES;
      break;
    case 'boot': {
      kernel.choice = input.kernel;
      kernel.settings = input.settings;
      const loaded = kernel.boot(input.unit);
      if (loaded) monitor.notice(`the pack has no boot program, so /${loaded} is loaded from its file system`);
      break;
    }
    case 'attach':
      if (input.pack) machine.attach(input.unit, restorePack(input.pack));
      else machine.detach(input.unit);
      kernel.packChanged(input.unit);
      break;
    case 'put':
      putOnPack(monitor, input.unit, input.path, bytesOfText(input.file));
      break;
    case 'reset':
      kernel.shutDown();
      machine.cpu.reset();
      break;
    case 'sync':
      kernel.sync();
      break;
    case 'mark':
      break;
    default:
      LINES[input.type](monitor, new CommandLine(input.line));
  }
}

/** About how many bytes it takes to keep. */
export function weightOf(input: Input): number {
  const pack = input.type === 'attach' ? (input.pack?.pack.bytes.length ?? 0) : 0;
  return 200 + 2 * pack + ('file' in input ? input.file.length : 'keys' in input ? input.keys.length : 0);
}
