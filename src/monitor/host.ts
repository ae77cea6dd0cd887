// What the monitor needs of the computer that it runs on. The page has none of the optional parts.
import type { Unit } from '../devices/unit.ts';
import type { Medium } from '../media/medium.ts';
import type { UserModule } from '../modules/user-module.ts';
import type { TerminalType } from '../session/console/vt52.ts';

export interface AttachOptions {
  readonly readOnly?: boolean;
  /** The medium is to be a new and empty one. */
  readonly fresh?: boolean;
  /** A disk or tape that is missing is made. */
  readonly create?: boolean;
  /** A printer or a punch may write to a file that looks like a disk or a tape. */
  readonly force?: boolean;
}

export interface FileFacts {
  readonly size: number;
  readonly modified: Date;
  readonly isFolder: boolean;
}

/** The host's folders, environment and shell. */
export interface HostSystem {
  readonly environment: Readonly<Record<string, string | undefined>>;
  /** Whether the user has let scripts run the host's commands, and remove or rename its files. */
  readonly allowsShell: boolean;
  fullPath(path: string): string;
  /** Undefined if there is no such file. */
  factsOf(path: string): FileFacts | undefined;
  /** The files that a name with `*` and `?` in its last part stands for. */
  matching(pattern: string): string[];
  changeFolder(path: string): void;
  makeFolder(path: string): void;
  removeFolder(path: string): void;
  copy(from: string, to: string): void;
  rename(from: string, to: string): void;
  remove(path: string): void;
  /** Gives the command's exit status. With no command, the shell is the user's. */
  shell(command: string, variables: ReadonlyMap<string, string>): Promise<number>;
}

/** A TCP port for some of the lines, such as `dz:0`, or for `console`. A caller gets the first that is free. */
export interface PortRequest {
  readonly lines: readonly string[];
  /** Loopback, if it is undefined. */
  readonly address: string | undefined;
  readonly port: number;
  /** Without it, bytes pass as they are. */
  readonly telnet: boolean;
}

/** The host's keyboard, ports and logs. A line is named as in a PortRequest. */
export interface HostTerminals {
  /** Gives the address and port that it listens on. */
  listen(request: PortRequest): Promise<string>;
  /** Closes every port that serves one of these lines. */
  stopListening(lines: readonly string[]): void;
  hangUp(line: string): void;
  /** A line of text for each port and each caller. */
  describe(lines: readonly string[]): string[];
  /** Whether bit 7 of what the line prints is kept. */
  setEightBit(line: string, eightBit: boolean): void;
  /** Adds what the line prints to a file, which is emptied first if it is to be `fresh`. With no path, ends that. */
  setLog(line: string, path: string | undefined, fresh?: boolean): void;
  logOf(line: string): string | undefined;
  /** Shows text on a line's terminal, unknown to the guest. */
  print(line: string, text: string): void;
  /** Makes the user's terminal act as one of that type. */
  setType(type: TerminalType): void;
  /** The key that stops the machine. */
  setMonitorKey(key: number): void;
  /** Undefined if nobody is there to answer. */
  ask(prompt: string): Promise<string | undefined>;
}

/** The files that commands name. One that cannot be had is an InputError that names it. */
export interface MonitorFiles {
  readBytes(path: string): Uint8Array;
  readText(path: string): string;
  /** A medium for that unit. The one that the unit holds now may be from the same file. */
  openPack(path: string, unit: Unit, options: AttachOptions): Medium;
  /** Throws an InputError if the medium is a blank one that stands for a missing file. */
  checkBootable?(medium: Medium): void;
  /** Compiles a module of the user's, and runs it to learn its names. A host that runs no such code lacks this. */
  loadModule?(path: string): Promise<UserModule>;
  readonly system?: HostSystem;
  readonly terminals?: HostTerminals;
}

export const CONSOLE_LINE = 'console';
