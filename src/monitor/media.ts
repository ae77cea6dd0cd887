// The one way to take a medium from a guest: to detach, replace, protect or copy a pack, or to stop the system that has
// it. The hosted kernel is synced first. A real Unix cannot be, so the user is warned of what it has not written.
import { InputError } from '../common/errors.ts';
import { counted } from '../common/text.ts';
import type { Pack } from '../devices/pack.ts';
import { ALL_DRIVES } from '../devices/rk/registers.ts';
import type { Monitor } from './monitor.ts';
import { check, type Input } from './time/inputs.ts';
import { packState } from './time/pack-state.ts';
import { savedPacks, syncedImage } from './time/saved.ts';

/** The drives that the guest can no longer write to after an input. */
function drivesTakenBy(input: Input): readonly number[] {
  if (input.type === 'attach') return [input.unit];
  if (input.type === 'boot' || input.type === 'reset' || input.type === 'load') return ALL_DRIVES;
  if (input.type !== 'set') return [];
  if (input.setting === 'protect') return input.locked ? [input.unit] : [];
  const stopping =
    input.setting === 'model' || input.setting === 'memory' || (input.setting === 'controller' && !input.enabled);
  return stopping ? ALL_DRIVES : [];
}

export const describeDirty = (blocks: number): string =>
  `Unix has ${counted(blocks, 'changed block')} in its cache that it has not written`;

export class Media {
  constructor(private readonly monitor: Monitor) {}

  /** Makes an input, with whatever the guest must do before and after it. One that is refused has changed nothing. */
  input(input: Input): void {
    check(this.monitor, input);
    this.sync(drivesTakenBy(input));
    this.make(input);
  }

  /** Puts the pack that `open` gives in a drive. It is called after the sync, since it may read the drive's own file. */
  attach(unit: number, open: () => Pack | undefined): void {
    // In the past a sync starts a new future, which a wrong file must not do.
    if (this.monitor.timeMachine.present) open()?.unloaded();
    this.sync([unit]);
    this.monitor.timeMachine.startNewFuture();
    const pack = open();
    try {
      this.make({ type: 'attach', unit, pack: pack && packState(pack) }, pack);
    } catch (error) {
      pack?.unloaded();
      throw error;
    }
  }

  /** A copy of a pack with every finished file on it. In the past it starts no new future. */
  copy(unit: number): Uint8Array {
    const { monitor } = this;
    if (monitor.timeMachine.present) this.warnOfDirtyBlocks([unit]);
    else this.sync([unit]);
    const pack = savedPacks(monitor)[unit];
    if (!pack) throw new InputError(`there is no pack in rk${unit}`);
    return syncedImage(pack);
  }

  /** Brings these drives' packs up to date with the guest, or warns that they are not. */
  sync(units: readonly number[]): void {
    const { machine, kernel, timeMachine, diskBreakpoints, watchpoints } = this.monitor;
    if (!units.some((unit) => machine.drive(unit).pack)) return;
    this.warnOfDirtyBlocks(units);
    if (!kernel.unix || kernel.unix.flushed) return;
    timeMachine.input({ type: 'sync' });
    if (!kernel.synced) timeMachine.input({ type: 'flush' });
    diskBreakpoints.hit = watchpoints.hit = undefined;
  }

  /** The machine is about to end, or to become another. A recording is finished, and the packs are as the present has them. */
  leaveAll({ warn = true }: { warn?: boolean } = {}): void {
    const { monitor } = this;
    const { timeMachine, recorder, kernel, host } = monitor;
    monitor.silently(() => timeMachine.rejoin());
    // A machine that is still in the past is playing a recording, which has a file of its own.
    const inPresent = !timeMachine.present;
    if (warn && inPresent) this.warnOfDirtyBlocks(ALL_DRIVES);
    try {
      recorder.finish();
    } finally {
      if (kernel.unix && inPresent) monitor.silently(() => this.sync(ALL_DRIVES));
      if (inPresent) host.packsLeaving?.(monitor.machine.packs);
    }
  }

  private warnOfDirtyBlocks(units: readonly number[]): void {
    const blocks = this.monitor.kernel.dirtyNativeBlocks(units);
    if (blocks > 0)
      this.monitor.warn(
        'unsynced',
        `${describeDirty(blocks)}, so the pack lacks them and may be damaged. To keep them, type sync in Unix first`,
      );
  }

  private make(input: Input, arriving?: Pack): void {
    const { machine, kernel, timeMachine, host } = this.monitor;
    const leaving = input.type === 'attach' ? machine.drive(input.unit).pack : undefined;
    if (input.type === 'load' && kernel.unix) {
      timeMachine.input({ type: 'reset' });
      this.monitor.notice('the hosted kernel has been synced and stopped');
    }
    if (leaving) host.packsLeaving?.([leaving]);
    if (input.type === 'attach' && leaving && kernel.unix)
      timeMachine.input({ type: 'pack-leaving', unit: input.unit });
    timeMachine.input(input, arriving);

    const protects = input.type === 'set' && input.setting === 'protect';
    const locked = input.type === 'boot' ? ALL_DRIVES.filter((unit) => machine.drive(unit).writeProtected) : [];
    for (const unit of input.type === 'attach' || protects ? [input.unit] : locked)
      if (kernel.unix) timeMachine.input({ type: 'drive-changed', unit });
  }
}
