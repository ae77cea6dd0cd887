// What the page and the machine's worker say to each other.
import type { DeviceType, MediumKind } from '../src/devices/device-type.ts';
import type { DiskControllerType } from '../src/devices/disk/controller.ts';
import type { DiskDoneEvent } from '../src/devices/disk/events.ts';
import type { CodeLine, CpuView } from '../src/inspect/cpu-view.ts';
import type { ControllerView } from '../src/inspect/devices.ts';
import type { Journey } from '../src/inspect/journeys.ts';
import type { Listing, Wanted } from '../src/inspect/listing.ts';
import type { Story } from '../src/inspect/story.ts';
import type { Timeline, TimelineQuery } from '../src/inspect/timeline.ts';
import type { CacheView, ProcessView, RequestView, StackView } from '../src/machine/guest-kernel.ts';
import type { ByUnit } from '../src/session/history/checkpoint.ts';
import type { OutputKind, Risk } from '../src/session/host.ts';
import type { KernelChoice } from '../src/session/kernel-control.ts';
import type { PackImage, PackShape } from './pack-image.ts';

/** `model`, `memory`, `kernel` (auto, native or hosted) and the hosted kernel's settings, as a link has them. */
export type MachineSettings = Readonly<Record<string, string>>;

/** A type of the registry as plain data. */
export interface DeviceFacts
  extends Pick<DeviceType, 'name' | 'title' | 'description' | 'standard' | 'prints' | 'registers'> {
  readonly units: readonly string[];
  /** What its units hold. */
  readonly medium: MediumKind;
  readonly bootable: boolean;
  /** It is a controller of disks or tapes, with commands to list and to break on. */
  readonly hasCommands: boolean;
  readonly disk: Pick<DiskControllerType, 'driveTypes' | 'diskAddress' | 'readByHand'> | undefined;
}

export interface BootRequest {
  readonly settings: MachineSettings;
  /** Where the machine came from. A system of the catalogue is logged in to, if it is its own pack that is booted. */
  readonly system: string;
  /** By default, the drive that was last booted or the first drive 0 that has a pack. */
  readonly unit?: string;
}

/** Lines for the monitor, which take a system that has just been booted to where it is wanted. */
export interface Script {
  readonly lines: readonly string[];
  /** It is left stopped there. */
  readonly pause: boolean;
}

/** Lines for the monitor that set a machine's devices before its packs are loaded, and its units afterwards. */
export interface Setup {
  readonly devices: readonly string[];
  readonly units: readonly string[];
}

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
  readonly setup: Setup | undefined;
  /** Lines for the monitor, to be run first. With none, it need not be fetched; the pace is fast and the keys are modern. */
  readonly commands: readonly string[];
  readonly script?: Script;
}

/** The other settings need a boot, and the system that has been resumed cannot be synced for it. */
export type OpenOutcome = 'open' | 'needs a boot';

/** A call that needs the user's agreement is rejected with an error whose name is this, a space, and the Risk. */
export const QUESTION = 'Question';

/** What the open panels need. Nothing else is worked out. */
export interface Watch {
  /** With the processes. */
  readonly cache?: boolean;
  /** The call chain of a process, or of what is running. */
  readonly stack?: { readonly pid: number | undefined };
  /** The Touch bits of a drive, for each so many blocks. */
  readonly touched?: { readonly unit: string; readonly blocksInCell: number };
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

/** The point in the kernel's work that the machine is stopped at. */
export interface StopView {
  /** The event's type, or `call` or `interrupt`. */
  readonly kind: string;
  readonly reason: string;
  /** In microseconds. The hosted kernel has run on a little since. */
  readonly time: number;
  /** The name of the buf that the event is about. */
  readonly buffer: string | undefined;
}

export interface MachineView {
  readonly running: boolean;
  /** Emulated microseconds since power-on. */
  readonly now: number;
  /** While the machine is in the past: when the present is. */
  readonly present: number | undefined;
  readonly recording: boolean;
  readonly model: string;
  readonly memory: string;
  /** The one that is running, and the one that the next boot would be asked for. */
  readonly kernel: KernelChoice;
  readonly kernelChoice: KernelChoice | 'auto';
  readonly settings: Readonly<Record<string, string>>;
  /** Those that are fitted. */
  readonly controllers: readonly ControllerView[];
  /** The names of the devices that answer on the bus. */
  readonly enabled: readonly string[];
  /** The terminal lines that are fitted, by name, and whether each is connected. */
  readonly lines: Readonly<Record<string, boolean>>;
  /** What seems to be on the pack that is booted. */
  readonly family: 'unix' | 'rt11' | undefined;
  readonly setup: Setup;
  /** A system has been started, and has not been stopped since. */
  readonly booted: boolean;
  readonly bootUnit: string;
  /** The one that last had work. */
  readonly latestUnit: string | undefined;
  /** Why the kernel's queue and cache cannot be read, if they cannot. */
  readonly lackOfKernel: string | undefined;
  readonly stop: StopView | undefined;
  readonly queue: readonly RequestView[];
  readonly commands: readonly DiskDoneEvent[];
  /** Of the last command at the shell. */
  readonly story: Story | undefined;
  readonly journeys: readonly Journey[];
  readonly paste: { readonly left: number; readonly total: number };
  /** The times of the oldest and newest events that the trace still has. */
  readonly traced: { readonly from: number; readonly to: number };
  readonly cache?: CacheView;
  readonly processes?: readonly ProcessView[];
  readonly stack?: StackView;
  readonly touched?: Uint8Array;
  readonly debug?: DebugView;
}

export interface WrittenBlock {
  /** Its id. */
  readonly pack: string;
  readonly block: number;
  readonly bytes: Uint8Array;
}

/** What a line's terminal is to show. With `afresh`, that is all that it has. */
export interface LineReport {
  readonly line: string;
  readonly text: string;
  readonly afresh: boolean;
}

/** What has happened since the last report. */
export interface Report {
  /** If the machine is at another moment: the console as it was then. It comes before `output`. */
  readonly screen: Uint8Array | undefined;
  readonly output: Uint8Array;
  readonly lines: readonly LineReport[];
  /** The monitor's own output. */
  readonly said: string;
  /** Something that the user should be told, whichever panel is open. */
  readonly notice: string | undefined;
  /** A defect of ours has stopped the machine for good. */
  readonly crash: string | undefined;
  readonly written: readonly WrittenBlock[];
  /** By id: the tapes and paper that may end elsewhere than they did. What is written beyond an end is dropped. */
  readonly resized: ReadonlyMap<string, PackShape>;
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

export interface PackChange {
  readonly unit: string;
  readonly pack: PackImage | undefined;
  /** For a drive whose types have packs of one size. */
  readonly driveType?: string;
}

/** A method that is given bad input rejects with a message for the user. `agreed` are the risks that the user accepts. */
export interface MachineService {
  /** The machine goes no further than the page can follow: it waits for each report to be taken. */
  connect(listener: (report: Report) => Promise<void>): void;
  /** All but the console and the line clock. */
  devices(): DeviceFacts[];
  watch(watch: Watch): void;
  /** The machine before it must have been closed. */
  open(request: OpenRequest): Promise<OpenOutcome>;
  /** Returns to the present, syncs, and reports for the last time. */
  close(): Promise<void>;
  boot(request: BootRequest, agreed: readonly Risk[]): Promise<void>;
  /** For a machine that has nothing to boot. */
  configure(settings: MachineSettings): Promise<void>;
  /** A change of the disk that the system starts from stops the system, and boots the new pack. */
  attach(change: PackChange, request: BootRequest, agreed: readonly Risk[]): Promise<void>;
  starterPack(): PackImage;
  /** Syncs the hosted kernel, and reports where the machine is. */
  sync(): Promise<void>;
  pause(): Promise<void>;
  /** A line of the monitor's language. One that sets the machine going returns once it has. */
  command(line: string, agreed: readonly Risk[]): Promise<void>;
  /** At the console, or at a `line`, which is connected if it was not. */
  press(keys: Uint8Array, agreed: readonly Risk[], line?: string): Promise<void>;
  paste(text: Uint8Array, agreed: readonly Risk[], line?: string): Promise<void>;
  cancelPaste(): void;
  connectLine(line: string, connected: boolean, agreed: readonly Risk[]): Promise<void>;
  /** Reports what every terminal shows. */
  redraw(): void;
  timeline(query: TimelineQuery): Promise<Timeline>;
  /** A function's code in one kernel or the other. Undefined if there is none to be had. */
  listing(wanted: Wanted, kernel: KernelChoice): Promise<Listing | undefined>;
  exportTrace(format: 'jsonl' | 'chrome'): Promise<string>;
  /** False if a native system has the pack mounted. With `stopping`, that system is stopped first. */
  putFile(
    unit: string,
    path: string,
    contents: Uint8Array,
    stopping: boolean,
    agreed: readonly Risk[],
  ): Promise<boolean>;
}
