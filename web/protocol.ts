// What the page and the machine's worker say to each other.
import type { RkView } from '../src/monitor/rk-view.ts';

export type PagePace = 'real' | 'fast';

export interface MachineView {
  readonly running: boolean;
  /** Emulated seconds since power-on. */
  readonly seconds: number;
  readonly rk: RkView;
  /** The drives whose packs have been written to since they were loaded or saved. */
  readonly unsaved: readonly number[];
}

/** What has happened since the last report. */
export interface Report {
  readonly output: Uint8Array;
  readonly view: MachineView;
}

/** A method that is given bad input rejects with a message for the user. */
export interface MachineService {
  /** The machine goes no further than the page can draw: it waits for each report to be taken. */
  connect(listener: (report: Report) => Promise<void>): void;
  /** With no image, the built-in pack. */
  attach(unit: number, pack?: { name: string; image: Uint8Array }): void;
  detach(unit: number): void;
  savePack(unit: number): Uint8Array;
  boot(model: string): Promise<void>;
  pause(): Promise<void>;
  resume(): void;
  setPace(pace: PagePace): void;
  type(bytes: Uint8Array): void;
}
