// How the page has a worker take in files: those that the user drops, and those of a system in the catalogue.
import type { Suited } from '../src/guests/suited.ts';
import type { ByUnit } from '../src/session/history/checkpoint.ts';
import type { Progress } from '../src/session/install.ts';
import type { PackImage } from './pack-image.ts';
import type { SavedMachine } from './protocol.ts';

/** A snapshot or a recording; or packs, with the machine that suits the first of them. */
export type Dropped =
  | { readonly saved: SavedMachine; readonly play: boolean }
  | { readonly packs: ByUnit<PackImage>; readonly suited: Suited };

export interface InstallRequest {
  readonly name: string;
  readonly mirror: string;
  /** If the user has them, nothing is downloaded. */
  readonly files: readonly File[] | undefined;
}

export interface IntakeService {
  /** Packs go in the units from `first` upward or, with none, in those that suit them. */
  readDropped(files: readonly File[], first: string | undefined): Dropped;
  install(request: InstallRequest, listener: (progress: Progress) => void): Promise<ByUnit<PackImage>>;
}
