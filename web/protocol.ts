// What the page and the machine's worker say to each other.

import type { CommandRecord, ProgramRecord } from '../src/monitor/activity.ts';
import type { CacheView, RequestView } from '../src/monitor/cache-view.ts';
import type { CodeLine, CpuView } from '../src/monitor/cpu-view.ts';
import type { OutputKind, Risk } from '../src/monitor/host.ts';
import type { KernelChoice } from '../src/monitor/kernel-control.ts';
import type { RkView } from '../src/monitor/rk-view.ts';
import type { Timeline, TimelineQuery } from '../src/monitor/timeline.ts';

/** `model`, `kernel` (auto, native or hosted) and the hosted kernel's settings, as a link has them. */
export type MachineSettings = Readonly<Record<string, string>>;

export interface BootRequest {
  readonly settings: MachineSettings;
  /** The system's name in the catalogue, if it is to be logged in to. */
  readonly logInTo: string | undefined;
}

export interface PackImage {
  /** What the page stores it under, if it does. */
  readonly id?: string;
  readonly name: string;
  readonly image: Uint8Array;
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

/** A whole snapshot or recording, and the packs in it, by drive. */
export interface SavedMachine {
  readonly file: Uint8Array;
  readonly packs: readonly (PackImage | undefined)[];
}

export interface OpenRequest {
  /** By drive. */
  readonly packs: readonly (PackImage | undefined)[];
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
  /** The one that is running, and the one that the next boot would be asked for. */
  readonly kernel: KernelChoice;
  readonly kernelChoice: KernelChoice | 'auto';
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
  /** Whenever they have changed: the ids of the present's packs, by drive. */
  readonly drives: readonly (string | undefined)[] | undefined;
  /** If a new future has begun: where the old one had led. */
  readonly abandoned: SavedMachine | undefined;
  /** In the past, whenever they have changed: the packs as they were then. */
  readonly pastPacks: readonly (PackImage | undefined)[] | undefined;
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
  /** A change of drive 0 stops the system, and boots the new pack. */
  attach(unit: number, pack: PackImage | undefined, request: BootRequest, agreed: readonly Risk[]): Promise<void>;
  /** Syncs the hosted kernel, and reports where the machine is. */
  sync(): Promise<void>;
  /** Rejects unless the file is a valid snapshot or recording. */
  readSaved(name: string, file: Uint8Array): SavedMachine;
  /** Of any stored machine: one pack as a sync would leave it, if that is known, and how much a real Unix holds back. */
  syncedPack(
    packs: readonly (PackImage | undefined)[],
    resume: Resume,
    unit: number,
  ): { image: Uint8Array | undefined; dirtyBlocks: number };
  snapshotOf(packs: readonly (PackImage | undefined)[], resume: Resume): Uint8Array | undefined;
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
    unit: number,
    path: string,
    contents: Uint8Array,
    stopping: boolean,
    agreed: readonly Risk[],
  ): Promise<boolean>;
}
