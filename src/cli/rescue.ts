// For a person at the terminal: work that is about to go and is in no file is saved as a snapshot, and they are told where.
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../common/errors.ts';
import type { MediumBase } from '../media/contents.ts';
import type { Medium } from '../media/medium.ts';
import { keepsFilesOf, type Saved, type SavedPack, savedPacks } from '../session/history/saved.ts';
import { writeSaved } from '../session/history/write-saved.ts';
import type { Session } from '../session/session.ts';
import { onFile } from './files.ts';
import { dataFolder } from './image-files.ts';
import { writeOutputFile } from './output-file.ts';

export class Rescue {
  /** For each pack that is in no file: what the user can still get back of it from somewhere else. */
  private readonly kept = new WeakMap<MediumBase, SavedPack>();

  constructor(private readonly session: Session) {}

  /** Begins to watch each pack that is in no file. */
  watchPacks(): void {
    const { machine, history } = this.session;
    const saved = history.present?.saved.packs ?? savedPacks(this.session);
    for (const { medium, name } of machine.units) {
      const pack = saved.get(name);
      if (pack && medium && !medium.listener && !this.kept.has(medium.base)) this.kept.set(medium.base, pack);
    }
  }

  copied(media: readonly Medium[]): void {
    for (const now of this.watched(media)) this.kept.set(now.state.base, now);
  }

  leaving(media: readonly Medium[]): void {
    const changed = this.watched(media).filter((now) => {
      const kept = this.kept.get(now.state.base) ?? now;
      return (now.dirtyBlocks > 0 && now.state !== kept.state) || !keepsFilesOf(kept, now);
    });
    if (changed.length === 0) return;
    const names = changed.map(({ state }) => state.base.name).join(' and ');
    this.keep(this.session.history.save(), `your changes to ${names} are in no file`);
    this.copied(this.session.machine.media);
  }

  /** If this fails the user is told, and the work that was asked for goes on. */
  keep(saved: Saved, why: string): void {
    const { host } = this.session;
    const folder = join(dataFolder(), 'rescued');
    const moment = new Date().toISOString().slice(0, 19).replace(/:/g, '');
    let path = join(folder, `${moment}.${saved.kind}`);
    for (let count = 2; existsSync(path); count++) path = join(folder, `${moment}-${count}.${saved.kind}`);
    try {
      onFile(folder, () => mkdirSync(folder, { recursive: true }));
      writeOutputFile(path, writeSaved(saved, { deflate: host.deflate }));
      host.notice(`${why}, so the machine has been saved. To go back to it: pdp11-lab restore ${path}`);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      host.notice(`${why}, and the machine could not be saved: ${error.message}`);
    }
  }

  private watched(media: readonly Medium[]): SavedPack[] {
    const bases = media.map(({ base }) => base).filter((base) => this.kept.has(base));
    return [...savedPacks(this.session).values()].filter(({ state }) => bases.includes(state.base));
  }
}
