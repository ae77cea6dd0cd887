// What the `disk` command and the page need of anything that holds files: a Unix file system, an RT-11 volume or a tape.
import type { CheckReport } from '../unix-fs/check.ts';
import type { FileKind } from '../unix-fs/layout.ts';

/** What every listing has of a file. Each kind of store adds fields of its own. */
export interface Listed {
  readonly name: string;
  readonly kind: FileKind | 'tentative' | 'empty' | 'record';
  /** In bytes. */
  readonly size: number;
}

/** The same listing as data and as a table. */
export interface Listing<File extends Listed = Listed> {
  readonly files: readonly File[];
  readonly heading: readonly string[];
  readonly rows: readonly (readonly (string | number)[])[];
}

export interface ListOptions {
  readonly recursive?: boolean;
  /** With RT-11's empty areas and tentative files. */
  readonly all?: boolean;
}

export interface StoredItem {
  /** The path's components from where the walk began. */
  readonly names: readonly string[];
  readonly kind: FileKind;
  /** The same for every name of one file. */
  readonly id: number;
  /** Of a symbolic link: its text, and the `id` of what that leads to, if anything. */
  readonly link?: { readonly target: string; readonly id: number | undefined };
  read(): Uint8Array;
}

/** Whatever is wrong with a path or with the store is an InputError. */
export interface FileStore<File extends Listed = Listed> {
  readonly system: 'Unix' | 'RT-11' | 'tape';
  /** For `disk info`. */
  facts(): Readonly<Record<string, string | number | undefined>>;
  list(path: string, options?: ListOptions): Listing<File>;
  /** Undefined if there is nothing of that name. A symbolic link is followed. */
  kindAt(path: string): FileKind | undefined;
  /** Everything at and below `path`, parents first. */
  walk(path: string): StoredItem[];
  check(): CheckReport;
}

/** After an InputError the pack may be half changed, so work on a copy. */
export interface FileEditor {
  writeFile(path: string, contents: Uint8Array, permissions: number): void;
  makeDirectory(path: string): void;
  /** Only where the system surely has symbolic links. */
  makeLink?(path: string, target: string): void;
  remove(path: string): void;
}

export interface EditOptions {
  /** In seconds since 1970. Files get the nearest time that their system can print. */
  readonly time: number;
  /** Protected files may be replaced and removed. */
  readonly force?: boolean;
}
