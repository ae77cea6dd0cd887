// Everything that is done to the machine from outside. Its run is a function of these and of their times.
//
// Recordings hold them, so what one does never changes. New behaviour is a new input, which Media or a command makes
// beside the old one.
import { bytesOfText } from '../../common/text.ts';
import { SP } from '../../cpu/status.ts';
import type { Pack } from '../../devices/pack.ts';
import { parseAbsoluteLoader } from '../../formats/absolute-loader.ts';
import { PACK_BYTES } from '../../formats/pack-image.ts';
import { driveChanged, packLeaving } from '../../kernel/pack-changes.ts';
import { checkSettings, type KernelSettings } from '../../kernel/settings.ts';
import { flush } from '../../kernel/unwritten.ts';
import { type Deposit, prepareDeposit } from '../deposit.ts';
import type { KernelChoice } from '../kernel-control.ts';
import { applySetting, checkSetting, type Setting } from '../machine-settings.ts';
import type { Monitor } from '../monitor.ts';
import { checkPut, putOnPack } from '../put-file.ts';
import type { Position } from './checkpoint.ts';
import { type PackState, restorePack } from './pack-state.ts';

/** Bytes are held as text, a character for each. */
export type Input =
  | Setting
  | Deposit
  | { readonly type: 'keys'; readonly keys: string }
  | { readonly type: 'key-delay'; readonly nanoseconds: number }
  | { readonly type: 'load'; readonly file: string }
  | { readonly type: 'boot'; readonly unit: number; readonly kernel: KernelChoice; readonly settings: KernelSettings }
  | { readonly type: 'attach'; readonly unit: number; readonly pack: PackState | undefined }
  | { readonly type: 'put'; readonly unit: number; readonly path: string; readonly file: string }
  | { readonly type: 'reset' }
  // These four are for the hosted kernel.
  | { readonly type: 'sync' }
  | { readonly type: 'flush' }
  | { readonly type: 'pack-leaving'; readonly unit: number }
  | { readonly type: 'drive-changed'; readonly unit: number }
  /** A mark does nothing. It is there for its digest. */
  | { readonly type: 'mark' };

export interface TimedInput extends Position {
  readonly input: Input;
  /** Of the machine as the input found it. */
  readonly digest: number;
  /** Where it left the machine, if it took time, as syncing the hosted kernel does. */
  readonly end: Position | undefined;
}

/** DEC's Absolute Loader sits at the top of the memory that needs no mapping, and leaves its stack just below. */
const UNMAPPED_MEMORY = 0o160000;
const LOADER_BYTES = 0o300;

/** Throws an InputError if the machine is sure to refuse the input. It changes nothing. */
export function check(monitor: Monitor, input: Input): void {
  const { machine } = monitor;
  if (input.type === 'deposit') prepareDeposit(machine, input);
  else if (input.type === 'load') machine.checkFits(parseAbsoluteLoader(bytesOfText(input.file)));
  else if (input.type === 'put') checkPut(monitor, input.unit, input.path, bytesOfText(input.file));
  else if (input.type === 'set') checkSetting(monitor, input);
  else if (input.type === 'boot') {
    machine.packToBoot(input.unit);
    if (input.kernel === 'hosted') checkSettings(input.settings, machine.bus.memory.size);
  }
}

/** `inUse` are the packs that exist, among them any that the input brings. */
export function apply(monitor: Monitor, input: Input, inUse: readonly Pack[]): void {
  const { machine, kernel } = monitor;
  const { unix } = kernel;
  switch (input.type) {
    case 'keys':
      machine.console.type(bytesOfText(input.keys));
      break;
    case 'key-delay':
      machine.console.keyDelay = input.nanoseconds;
      break;
    case 'set':
      applySetting(monitor, input);
      break;
    case 'deposit':
      prepareDeposit(machine, input)();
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
      if (input.pack) machine.attach(input.unit, restorePack(input.pack, inUse));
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
    case 'flush':
      if (unix) flush(unix);
      break;
    case 'pack-leaving':
      if (unix) packLeaving(unix, input.unit);
      break;
    case 'drive-changed':
      if (!unix || driveChanged(unix, input.unit)) break;
      kernel.shutDown();
      monitor.notice(
        'the hosted kernel has been stopped, since another pack has taken the place of its root; boot again',
      );
      break;
    case 'mark':
      break;
  }
}

/** About how many bytes it takes to keep. */
export function weightOf(input: Input): number {
  const pack = input.type === 'attach' && input.pack ? PACK_BYTES : 0;
  return 200 + pack + ('file' in input ? input.file.length : 'keys' in input ? input.keys.length : 0);
}
