// The one way to take a medium from a guest: to detach, replace, protect or copy a pack, or to stop the system that has
// it. The hosted kernel is synced first. A real Unix cannot be, so the user is warned of what it has not written.
import { type ByteSource, MEGABYTE } from '../common/bytes.ts';
import { blaming, InputError } from '../common/errors.ts';
import { counted } from '../common/text.ts';
import { Drive } from '../devices/disk/drive.ts';
import { capacity } from '../devices/disk/drive-type.ts';
import { driveTypeFor, LONGEST } from '../devices/images.ts';
import { deviceTypeNamed, mediumKindOf, UNITS, unitsOf } from '../devices/registry.ts';
import type { Unit } from '../devices/unit.ts';
import type { Machine } from '../machine/machine.ts';
import { Medium } from '../media/medium.ts';
import type { SessionConsole } from './console/console.ts';
import type { Breakpoints } from './debug/breakpoints.ts';
import type { History } from './history/history.ts';
import type { Recorder } from './history/recorder.ts';
import { savedPack, syncedImage } from './history/saved.ts';
import { type SessionHost, warn } from './host.ts';
import { checkInput, type Input } from './inputs.ts';
import type { KernelControl } from './kernel-control.ts';

interface Parts {
  readonly machine: Machine;
  readonly kernel: KernelControl;
  readonly console: SessionConsole;
  readonly history: History;
  readonly recorder: Recorder;
  readonly breakpoints: Breakpoints;
  readonly host: SessionHost;
}

/** The drives that the guest can no longer write to after an input. */
function unitsTakenBy(input: Input): readonly string[] {
  if (input.type === 'attach') return [input.unit];
  if (input.type === 'boot' || input.type === 'reset' || input.type === 'load') return UNITS;
  if (input.type !== 'set') return [];
  if (input.setting === 'protect') return input.locked ? [input.unit] : [];
  if (input.setting !== 'controller') return input.setting === 'model' || input.setting === 'memory' ? UNITS : [];
  const type = deviceTypeNamed(input.device);
  return input.enabled || !type ? [] : type.standard && !type.units ? UNITS : unitsOf(type);
}

/** The size of the medium that the image makes in that unit. Throws an InputError if the unit cannot take it. */
export function sizeIn(unit: Unit, image: ByteSource): number {
  if (unit instanceof Drive) return capacity(driveTypeFor(image, unit.name, unit.possibleTypes));
  const most = LONGEST[mediumKindOf(unit.name) === 'tape' ? 'tape' : 'paper'];
  if (image.length > most) throw new InputError(`${unit.name} takes ${most / MEGABYTE} MB at most`);
  return most;
}

/** A medium for that unit, with the image on it. Throws an InputError that names it if it is of the wrong size. */
export function mediumFor(unit: Unit, name: string, image: ByteSource, readOnly = false): Medium {
  const size = blaming(name, () => sizeIn(unit, image));
  return new Medium({ base: { name, size, readOnly, image }, end: unit instanceof Drive ? undefined : image.length });
}

export const describeDirty = (blocks: number): string =>
  `Unix has ${counted(blocks, 'changed block')} in its cache that it has not written`;

export class MediaControl {
  constructor(private readonly parts: Parts) {}

  /** Makes an input, with whatever the guest must do before and after it. One that is refused has changed nothing. */
  input(input: Input): void {
    checkInput(this.parts, input);
    this.sync(unitsTakenBy(input));
    this.make(input);
  }

  /** Puts the medium that `open` gives in a drive. It is called after the sync, since it may read the drive's own file. */
  attach(unit: string, open: (unit: Unit) => Medium | undefined): void {
    const { machine, history } = this.parts;
    const drive = machine.unit(unit);
    if (!drive.medium) machine.slot(drive.device).checkFit();
    // In the past a sync starts a new future, which a wrong file must not do.
    if (history.inPast) open(drive)?.unloaded();
    this.sync([unit]);
    history.startNewFuture();
    const medium = open(drive);
    try {
      if (medium) machine.checkMedium(unit, medium);
      this.make({ type: 'attach', unit, pack: medium?.save() }, medium);
    } catch (error) {
      medium?.unloaded();
      throw error;
    }
    const { remark } = drive;
    if (remark) this.parts.console.notice(remark);
  }

  /** A copy of a pack with every finished file on it. In the past it starts no new future. */
  copy(unit: string): Uint8Array {
    if (this.parts.history.inPast) this.warnOfDirtyBlocks([unit]);
    else this.sync([unit]);
    return syncedImage(savedPack(this.parts, unit));
  }

  /** Brings these drives' packs up to date with the guest, or warns that they are not. */
  sync(units: readonly string[] = UNITS): void {
    const { machine, kernel, history, breakpoints } = this.parts;
    if (!units.some((unit) => machine.unit(unit).medium)) return;
    this.warnOfDirtyBlocks(units);
    if (!kernel.unix || kernel.unix.flushed) return;
    history.input({ type: 'sync' });
    if (!kernel.synced) history.input({ type: 'flush' });
    breakpoints.takeHit();
  }

  /** The machine is about to end, or to become another. A recording is finished, and the packs are as the present has them. */
  leaveAll({ warning = true }: { warning?: boolean } = {}): void {
    const { machine, history, recorder, kernel, console, host } = this.parts;
    console.whileMuted(() => history.returnToPresent());
    // A machine that is still in the past is playing a recording, which has a file of its own.
    const inPresent = !history.inPast;
    if (warning && inPresent) this.warnOfDirtyBlocks(UNITS);
    try {
      recorder.finish();
    } finally {
      if (kernel.unix && inPresent) console.whileMuted(() => this.sync());
      if (inPresent) host.mediaLeaving?.(machine.media);
    }
  }

  private warnOfDirtyBlocks(units: readonly string[]): void {
    const blocks = this.parts.kernel.dirtyNativeBlocks(units);
    const outcome = 'so the pack lacks them and may be damaged. To keep them, type sync in Unix first';
    if (blocks > 0) warn(this.parts.host, 'unsynced', `${describeDirty(blocks)}, ${outcome}`);
  }

  private make(input: Input, arriving?: Medium): void {
    const { machine, kernel, history, console, host } = this.parts;
    const leaving = input.type === 'attach' ? machine.unit(input.unit).medium : undefined;
    if (input.type === 'load' && kernel.unix) {
      history.input({ type: 'reset' });
      console.notice('the hosted kernel has been synced and stopped');
    }
    if (leaving) host.mediaLeaving?.([leaving]);
    if (input.type === 'attach' && leaving && kernel.unix) history.input({ type: 'pack-leaving', unit: input.unit });
    history.input(input, arriving);

    const protects = input.type === 'set' && input.setting === 'protect';
    const locked = input.type === 'boot' ? UNITS.filter((unit) => machine.unit(unit).writeProtected) : [];
    for (const unit of input.type === 'attach' || protects ? [input.unit] : locked)
      if (kernel.unix) history.input({ type: 'drive-changed', unit });
  }
}
