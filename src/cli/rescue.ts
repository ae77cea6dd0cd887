// For a person at the terminal: work that is about to go and is in no file is saved as a snapshot, and they are told where.
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../common/errors.ts';
import type { Pack } from '../devices/pack.ts';
import { hasAllFilesOf } from '../formats/unix-fs/compare.ts';
import type { Monitor } from '../monitor/monitor.ts';
import { type PackLabel, packState } from '../monitor/time/pack-state.ts';
import { type Saved, type SavedPack, savedNow, savedPacks, syncedImage } from '../monitor/time/saved.ts';
import { writeSaved } from '../monitor/time/write-saved.ts';
import { onFile } from './files.ts';
import { dataFolder } from './image-files.ts';
import { writeOutputFile } from './output-file.ts';

export class Rescue {
  /** For each pack that is in no file: what the user can still get back of it from somewhere else. */
  private readonly kept = new WeakMap<PackLabel, SavedPack>();

  constructor(private readonly monitor: Monitor) {}

  /** Begins to watch each pack that is in no file. */
  watchPacks(): void {
    const { machine, timeMachine } = this.monitor;
    const saved = timeMachine.present?.saved.packs ?? savedPacks(this.monitor);
    for (const { pack, number: unit } of machine.rk11.drives) {
      const label = pack && !pack.listener && packState(pack).label;
      if (label && saved[unit] && !this.kept.has(label)) this.kept.set(label, saved[unit]);
    }
  }

  copied(packs: readonly Pack[]): void {
    for (const now of this.watched(packs)) this.kept.set(now.label, now);
  }

  leaving(packs: readonly Pack[]): void {
    const changed = this.watched(packs).filter((now) => {
      const kept = this.kept.get(now.label) ?? now;
      return (now.dirtyBlocks > 0 && now.chunks !== kept.chunks) || !hasAllFilesOf(syncedImage(kept), syncedImage(now));
    });
    if (changed.length === 0) return;
    this.keep(
      savedNow(this.monitor),
      `your changes to ${changed.map(({ label }) => label.name).join(' and ')} are in no file`,
    );
    this.copied(this.monitor.machine.packs);
  }

  /** If this fails the user is told, and the work that was asked for goes on. */
  keep(saved: Saved, why: string): void {
    const folder = join(dataFolder(), 'rescued');
    const moment = new Date().toISOString().slice(0, 19).replace(/:/g, '');
    let path = join(folder, `${moment}.${saved.kind}`);
    for (let count = 2; existsSync(path); count++) path = join(folder, `${moment}-${count}.${saved.kind}`);
    try {
      onFile(folder, () => mkdirSync(folder, { recursive: true }));
      writeOutputFile(path, writeSaved(saved, { deflate: this.monitor.host.deflate }));
      this.monitor.host.notice(`${why}, so the machine has been saved. To go back to it: pdp11-lab restore ${path}`);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.monitor.host.notice(`${why}, and the machine could not be saved: ${error.message}`);
    }
  }

  private watched(packs: readonly Pack[]): SavedPack[] {
    const labels = packs.map((pack) => packState(pack).label).filter((label) => this.kept.has(label));
    return savedPacks(this.monitor).filter((now): now is SavedPack => now !== undefined && labels.includes(now.label));
  }
}
