// What the page and the machine's worker say to each other.
import type { DiskDoneEvent } from '../src/devices/disk/events.ts';
import type { CodeLine, CpuView } from '../src/inspect/cpu-view.ts';
import type { ControllerView } from '../src/inspect/devices.ts';
import type { Timeline, TimelineQuery } from '../src/inspect/timeline.ts';
import type { ProgramRecord } from '../src/inspect/trace-summary.ts';
import type { CacheView, RequestView } from '../src/machine/guest-kernel.ts';
import type { ByUnit } from '../src/session/history/checkpoint.ts';
import type { OutputKind, Risk } from '../src/session/host.ts';
import type { KernelChoice } from '../src/session/kernel-control.ts';

/** `model`, `kernel` (auto, native or hosted) and the hosted kernel's settings, as a link has them. */
export type MachineSettings = Readonly<Record<string, string>>;

export interface BootRequest {
  readonly settings: MachineSettings;
  /** The system's name in the catalogue, if it is to be logged in to. */
  readonly logInTo: string | undefined;
  /** By default, the drive that was last booted or the first drive 0 that has a pack. */
  readonly unit?: string;
}

export interface PackImage {
  /** What the page stores it under, if it does. */
  readonly id?: string;
  readonly name: string;
  /** How many bytes it holds, which says what drives it fits. */
  readonly size: number;
  /** Its image as it was first loaded. */
  readonly original: Blob;
  /** The blocks that have been written since, by number. */
  readonly written: ReadonlyMap<number, Uint8Array>;
}

export const newPackId = (): string =>
  Array.from(crypto.getRandomValues(new Uint32Array(3)), (each) => each.toString(36)).join('');

/** Where a machine was left. */
export interface Resume {
  /** A snapshot, as a rule without its packs; or a recording, if one was being made. */
  readonly file: Uint8Array;
  /** What that recording is to be called. */
  readonly recording?: string;
}

/** A whole snapshot or recording, and the packs in it. */
export interface SavedMachine {
  readonly file: Uint8Array;
  readonly packs: ByUnit<PackImage>;
}

export interface OpenRequest {
  readonly packs: ByUnit<PackImage>;
  readonly resume: Resume | undefined;
  /** `resume` is a recording, to be played from its start. */
  readonly play: boolean;
  /** For a machine that cannot be resumed, or that is to have `otherSettings` than it had. */
  readonly boot: BootRequest;
  readonly otherSettings: boolean;
  /** Lines for the monitor, to be run first. */
  readonly commands: readonly string[];
}

/** The other settings need a boot, and the system that has been resumed cannot be synced for it. */
export type OpenOutcome = 'open' | 'needs a boot';

/** A call that needs the user's agreement is rejected with an error whose name is this, a space, and the Risk. */
export const QUESTION = 'Question';

/** What the open panels need. Nothing else is worked out. */
export interface Watch {
  readonly cache?: boolean;
  readonly touched?: string;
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
  /** The one that is running, and the one that the next boot would be asked for. */
  readonly kernel: KernelChoice;
  readonly kernelChoice: KernelChoice | 'auto';
  readonly settings: Readonly<Record<string, string>>;
  /** Those that are fitted. */
  readonly controllers: readonly ControllerView[];
  readonly bootUnit: string;
  readonly queue: readonly RequestView[];
  readonly commands: readonly DiskDoneEvent[];
  readonly lastProgram: ProgramRecord | undefined;
  readonly paste: { readonly left: number; readonly total: number };
  /** The times of the oldest and newest events that the trace still has. */
  readonly traced: { readonly from: number; readonly to: number };
  readonly cache?: CacheView;
  readonly touched?: Uint8Array;
  readonly debug?: DebugView;
}

export interface WrittenBlock {
  /** Its id. */
  readonly pack: string;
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
  /** Packs that the page does not have yet. */
  readonly arrived: readonly PackImage[];
  /** Whenever they have changed: the ids of the present's packs. */
  readonly drives: Readonly<Record<string, string>> | undefined;
  /** If a new future has begun: where the old one had led. */
  readonly abandoned: SavedMachine | undefined;
  /** In the past, whenever they have changed: the packs as they were then. */
  readonly pastPacks: ByUnit<PackImage> | undefined;
  /** To be stored together with `written`. Null if no system is running any more. */
  readonly resume: Resume | null | undefined;
  /** What the monitor has written, for the user to download. */
  readonly files: readonly { readonly name: string; readonly bytes: Uint8Array; readonly kind: OutputKind }[];
  readonly view: MachineView;
}

/** A method that is given bad input rejects with a message for the user. `agreed` are the risks that the user accepts. */
export interface MachineService {
  /** The machine goes no further than the page can follow: it waits for each report to be taken. */
  connect(listener: (report: Report) => Promise<void>): void;
  watch(watch: Watch): void;
  /** The machine before it must have been closed. */
  open(request: OpenRequest): Promise<OpenOutcome>;
  /** Returns to the present, syncs, and reports for the last time. */
  close(): Promise<void>;
  boot(request: BootRequest, agreed: readonly Risk[]): Promise<void>;
  /** A change of the drive that the system starts from stops the system, and boots the new pack. */
  attach(unit: string, pack: PackImage | undefined, request: BootRequest, agreed: readonly Risk[]): Promise<void>;
  /** Syncs the hosted kernel, and reports where the machine is. */
  sync(): Promise<void>;
  /** Rejects unless the file is a valid snapshot or recording. */
  readSaved(name: string, file: Uint8Array): SavedMachine;
  /** Of any stored machine: one pack as a sync would leave it, if that is known, and how much a real Unix holds back. */
  syncedPack(
    packs: ByUnit<PackImage>,
    resume: Resume,
    unit: string,
  ): { image: Uint8Array | undefined; dirtyBlocks: number };
  snapshotOf(packs: ByUnit<PackImage>, resume: Resume): Uint8Array | undefined;
  pause(): Promise<void>;
  /** A line of the monitor's language. One that sets the machine going returns once it has. */
  command(line: string, agreed: readonly Risk[]): Promise<void>;
  press(keys: Uint8Array, agreed: readonly Risk[]): Promise<void>;
  paste(text: Uint8Array, agreed: readonly Risk[]): Promise<void>;
  cancelPaste(): void;
  timeline(query: TimelineQuery): Timeline;
  exportTrace(format: 'jsonl' | 'chrome'): string;
  /** False if a native system has the pack mounted. With `stopping`, that system is stopped first. */
  putFile(
    unit: string,
    path: string,
    contents: Uint8Array,
    stopping: boolean,
    agreed: readonly Risk[],
  ): Promise<boolean>;
}
