// What the page and the machine's worker say to each other.
import type { CommandRecord, ProgramRecord } from '../src/monitor/activity.ts';
import type { CacheView, RequestView } from '../src/monitor/cache-view.ts';
import type { CodeLine, CpuView } from '../src/monitor/cpu-view.ts';
import type { KernelChoice } from '../src/monitor/kernel-control.ts';
import type { RkView } from '../src/monitor/rk-view.ts';
import type { Timeline, TimelineQuery } from '../src/monitor/timeline.ts';

export interface BootRequest {
  readonly model: string;
  /** With none, whichever suits the pack. */
  readonly kernel: KernelChoice | undefined;
  readonly settings: Readonly<Record<string, string>>;
  /** Its name in the catalogue, if it is to be logged in to. */
  readonly system: string;
}

export interface PackImage {
  readonly name: string;
  readonly image: Uint8Array;
}

/** What the open panels need. Nothing else is worked out. */
export interface Watch {
  readonly cache?: boolean;
  readonly touched?: number;
  readonly debug?: { readonly codeFrom: number | undefined; readonly memoryFrom: number; readonly virtual: boolean };
}

export interface DebugView extends CpuView {
  /** The file that the symbols come from, and where PC is in its terms. */
  readonly program: string | undefined;
  readonly place: string | undefined;
  readonly code: readonly CodeLine[];
  readonly memory: readonly (number | undefined)[];
  readonly breakpoints: readonly string[];
}

export interface MachineView {
  readonly running: boolean;
  /** Emulated microseconds since power-on. */
  readonly now: number;
  /** While the machine is in the past: when the present is. */
  readonly present: number | undefined;
  readonly recording: boolean;
  readonly model: string;
  readonly kernel: KernelChoice;
  readonly settings: Readonly<Record<string, string>>;
  readonly rk: RkView;
  readonly queue: readonly RequestView[];
  readonly commands: readonly CommandRecord[];
  readonly lastProgram: ProgramRecord | undefined;
  readonly paste: { readonly left: number; readonly total: number };
  /** The times of the oldest and newest events that the trace still has. */
  readonly traced: { readonly from: number; readonly to: number };
  readonly cache?: CacheView;
  readonly touched?: Uint8Array;
  readonly debug?: DebugView;
}

export interface WrittenBlock {
  readonly unit: number;
  readonly block: number;
  readonly bytes: Uint8Array;
}

/** What has happened since the last report. */
export interface Report {
  /** If the machine is at another moment: the console as it was then. It comes before `output`. */
  readonly screen: Uint8Array | undefined;
  readonly output: Uint8Array;
  /** The monitor's own output. */
  readonly said: string;
  /** Something that the user should be told, whichever panel is open. */
  readonly notice: string | undefined;
  /** A defect of ours has stopped the machine for good. */
  readonly crash: string | undefined;
  readonly written: readonly WrittenBlock[];
  /** Drives that hold other packs, because of a restore or a new future. */
  readonly replaced: readonly (readonly [unit: number, pack: PackImage | undefined])[];
  /** In the past, whenever they have changed: the packs as they were then. */
  readonly pastPacks: readonly (PackImage | undefined)[] | undefined;
  /** A snapshot without its packs, to be stored together with `written`. */
  readonly resume: Uint8Array | undefined;
  /** What the monitor has written, for the user to download. */
  readonly files: readonly (readonly [name: string, bytes: Uint8Array])[];
  readonly view: MachineView;
}

/** A method that is given bad input rejects with a message for the user. */
export interface MachineService {
  /** The machine goes no further than the page can follow: it waits for each report to be taken. */
  connect(listener: (report: Report) => Promise<void>): void;
  watch(watch: Watch): void;
  /** Stops the system, and gives it these packs by drive. */
  replacePacks(packs: readonly (PackImage | undefined)[]): Promise<void>;
  attach(unit: number, pack: PackImage | undefined): Promise<void>;
  boot(request: BootRequest): Promise<void>;
  /** Goes on from a report's `resume`, with the packs that are in the drives. False if it does not go with them. */
  resume(file: Uint8Array): Promise<boolean>;
  /** Rejects unless the file is a sound snapshot or recording. */
  checkSaved(name: string, file: Uint8Array): Promise<void>;
  /** Goes on from a snapshot, or plays a recording. */
  openSaved(name: string, file: Uint8Array): Promise<void>;
  pause(): Promise<void>;
  /** A line of the monitor's language. One that sets the machine going returns once it has. */
  command(line: string): Promise<void>;
  press(keys: Uint8Array): void;
  paste(text: Uint8Array): void;
  cancelPaste(): void;
  timeline(query: TimelineQuery): Timeline;
  exportTrace(format: 'jsonl' | 'chrome'): string;
  /** False if a native system has the pack mounted. With `stopping`, that system is stopped first. */
  putFile(unit: number, path: string, contents: Uint8Array, stopping: boolean): Promise<boolean>;
}
