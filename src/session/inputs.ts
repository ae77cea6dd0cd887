// Everything that is done to the machine from outside. Its run is a function of these and of their times.
//
// Recordings hold them, so what one does never changes. New behaviour is a new input, which MediaControl or a command makes
// beside the old one.

import { bytesOfText } from '../common/text.ts';
import { SP } from '../cpu/status.ts';
import { parseAbsoluteLoader } from '../formats/absolute-loader.ts';
import { driveChanged, packLeaving } from '../kernel/pack-changes.ts';
import { checkSettings, type KernelSettings } from '../kernel/settings.ts';
import { flush } from '../kernel/unwritten.ts';
import type { MediumState } from '../media/contents.ts';
import { type Medium, mediumWith } from '../media/medium.ts';
import { applyDate, type DateInput } from './date-input.ts';
import { type Deposit, prepareDeposit } from './deposit.ts';
import type { InputTarget, KernelChoice } from './kernel-control.ts';
import { applyToLine, type LineInput, lineNamed } from './lines.ts';
import { checkPut, putOnPack } from './put-file.ts';
import { applySetting, checkSetting, type Setting } from './settings.ts';

/** Bytes are held as text, a character for each. */
export type Input =
  | Setting
  | Deposit
  | LineInput
  | DateInput
  | { readonly type: 'keys'; readonly keys: string }
  /** Drops the keys that the guest has not read, at the console or on a line. */
  | { readonly type: 'no-keys'; readonly line: string | undefined }
  | { readonly type: 'key-delay'; readonly nanoseconds: number }
  | { readonly type: 'load'; readonly file: string }
  | {
      readonly type: 'boot';
      readonly unit: string;
      /** With the device's old bootstrap. */
      readonly old?: boolean;
      readonly kernel: KernelChoice;
      readonly settings: KernelSettings;
    }
  | { readonly type: 'attach'; readonly unit: string; readonly pack: MediumState | undefined }
  | { readonly type: 'put'; readonly unit: string; readonly path: string; readonly file: string }
  | { readonly type: 'reset' }
  // These four are for the hosted kernel.
  | { readonly type: 'sync' }
  | { readonly type: 'flush' }
  | { readonly type: 'pack-leaving'; readonly unit: string }
  | { readonly type: 'drive-changed'; readonly unit: string }
  /** A mark does nothing. It is there for its digest. */
  | { readonly type: 'mark' };

/** DEC's Absolute Loader sits at the top of the memory that needs no mapping, and leaves its stack just below. */
const UNMAPPED_MEMORY = 0o160000;
const LOADER_BYTES = 0o300;

/** Throws an InputError if the machine is sure to refuse the input. It changes nothing. */
export function checkInput(target: InputTarget, input: Input): void {
  const { machine } = target;
  if (input.type === 'deposit') prepareDeposit(machine, input);
  else if (input.type === 'load') machine.checkFits(parseAbsoluteLoader(bytesOfText(input.file)));
  else if (input.type === 'put') checkPut(target, input.unit, input.path, bytesOfText(input.file));
  else if (input.type === 'line') lineNamed(machine, input.line);
  else if (input.type === 'set') checkSetting(target, input);
  else if (input.type === 'boot') {
    machine.mediumToBoot(input.unit);
    machine.bootstrapFor(input.unit, input.old);
    if (input.kernel === 'hosted') checkSettings(input.settings, machine.bus.memory.size);
  }
}

/** `inUse` are the packs that exist, among them any that the input brings. */
export function applyInput(target: InputTarget, input: Input, inUse: readonly Medium[]): void {
  const { machine, kernel } = target;
  const { unix } = kernel;
  switch (input.type) {
    case 'keys':
      machine.console.type(bytesOfText(input.keys));
      break;
    case 'line':
      applyToLine(machine, input);
      break;
    case 'no-keys':
      (input.line ? lineNamed(machine, input.line) : machine.console).discardKeys();
      break;
    case 'key-delay':
      machine.console.keyDelay = input.nanoseconds;
      break;
    case 'set':
      applySetting(target, input);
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
      kernel.settings = kernel.runnable(input.settings);
      const loaded = kernel.boot(input.unit, input.old);
      if (loaded) target.console.notice(`the pack has no boot program, so /${loaded} is loaded from its file system`);
      break;
    }
    case 'attach':
      if (input.pack) machine.attach(input.unit, mediumWith(input.pack, inUse));
      else machine.detach(input.unit);
      kernel.packChanged(input.unit);
      break;
    case 'put':
      putOnPack(target, input.unit, input.path, bytesOfText(input.file));
      break;
    case 'date':
      applyDate(target, input);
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
      if (unix) packLeaving(unix, machine.unit(input.unit));
      break;
    case 'drive-changed':
      if (!unix || driveChanged(unix, machine.unit(input.unit))) break;
      kernel.shutDown();
      target.console.notice(
        'the hosted kernel has been stopped, since another pack has taken the place of its root; boot again',
      );
      break;
    case 'mark':
      break;
  }
}
