// The one way to write a host file. A name is resolved when it is given. The file is replaced whole or not at all; never
// if it is in use, and if it looks like a medium of another kind, only with --force.

import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  ftruncateSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { InputError } from '../common/errors.ts';
import type { Spool } from '../formats/archives/spool.ts';
import { describeMedium } from '../formats/describe-file.ts';
import { SAMPLE_BYTES } from '../formats/intake.ts';
import { writeAt } from './file-image.ts';
import { fileIdentity, mayWrite, onFile, readUpTo } from './files.ts';
import { parseImageName } from './image-name.ts';
import { Output } from './output.ts';
import { claimFile } from './pack-lock.ts';

export interface OutputOptions {
  /** What the output is, if describeMedium would have a name for it. An earlier one of that kind may be replaced. */
  readonly kind?: string | (() => string | undefined);
  readonly force?: boolean;
  /** What to call it in a refusal, if it is written over a long time: "the trace". */
  readonly role?: string;
}

/** A file that this process is using, by its resolved name and by its inode. */
interface Use {
  readonly path: string;
  readonly identity: string | undefined;
  readonly what: string;
  readonly output?: OutputFile;
}

const DEEPEST_LINKS = 40;
/** Names for what this process already has open, such as /dev/stdout. */
const STREAM_NAME = /^\/(dev\/(std\w+|fd\/\d+)|proc\/self\/fd\/\d+)$/;

const uses = new Set<Use>();
const temporaries = new Set<string>();
process.once('exit', () => temporaries.forEach((path) => void rmSync(path, { force: true })));

/** The file that a name leads to through every link, even if that file does not exist yet. */
function resolveLinks(name: string): string {
  let path = isAbsolute(name) ? name : `${process.cwd()}${sep}${name}`;
  if (name === '' || /[/\\]$/.test(name)) throw new InputError('not the name of a file');
  for (let depth = 0; depth < DEEPEST_LINKS; depth++) {
    if (STREAM_NAME.test(resolve(path))) return resolve(path);
    path = join(realpathSync.native(dirname(path)), basename(path));
    if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
    const target = readlinkSync(path);
    path = isAbsolute(target) ? target : `${dirname(path)}${sep}${target}`;
  }
  throw new InputError('too many symbolic links');
}

function usesOf(path: string): Use[] {
  const identity = fileIdentity(path);
  return [...uses].filter((use) => use.path === path || (identity !== undefined && use.identity === identity));
}

function use(path: string, what: string, output?: OutputFile): () => void {
  const entry = { path, identity: fileIdentity(path), what, output };
  uses.add(entry);
  return () => void uses.delete(entry);
}

/** Refuses to read a file that an output is going to replace, and calls that output off. */
export function checkNotAnOutput(name: string): void {
  const identity = uses.size > 0 ? fileIdentity(name) : undefined;
  const taken =
    identity && [...uses].find((each) => each.output && (each.identity ?? fileIdentity(each.path)) === identity);
  if (!taken) return;
  taken.output?.abandon();
  throw new InputError(`${name}: ${taken.what} would be written over it; give that another name`);
}

/** No output may replace the file until the function that this gives is called. `what` it is: "in a drive". */
export function protect(name: string, what: string): () => void {
  checkNotAnOutput(name);
  return fileIdentity(name) === undefined
    ? () => {}
    : use(
        onFile(name, () => realpathSync.native(name)),
        what,
      );
}

/** The same for a file that is not there yet. */
export const protectName = (name: string, what: string): (() => void) =>
  use(
    onFile(name, () => resolveLinks(name)),
    what,
  );

/** For a file that is to be removed or renamed. */
export function checkNotInUse(name: string): void {
  onFile(name, () => {
    const [other] = usesOf(resolveLinks(name));
    if (other) throw new InputError(`is ${other.what}, so it is left as it is`);
    const identity = fileIdentity(name);
    if (identity !== undefined) claimFile(identity, 'replace')();
  });
}

const inputs = new Set<string | undefined>();

/** The same for as long as the process lasts. */
export function protectInput(name: string, what: string): void {
  const identity = fileIdentity(name);
  if (!inputs.has(identity)) protect(name, what);
  inputs.add(identity);
}

function mediumIn(path: string, file: Stats): string | undefined {
  if (file.isBlockDevice()) return 'a disk';
  if (!file.isFile() || file.size === 0) return undefined;
  const descriptor = openSync(path, 'r');
  try {
    return describeMedium(readUpTo(descriptor, SAMPLE_BYTES), file.size, path);
  } finally {
    closeSync(descriptor);
  }
}

/** What the file looks like, if that is a medium. */
export const mediumAt = (path: string): string | undefined => mediumIn(path, statSync(path));

let temporariesMade = 0;

/** A new file beside `path`, which takes its place at `commit`. */
function temporaryFor(path: string): { descriptor: number; commit(): void; discard(): void } {
  const temporary = join(dirname(path), `${basename(path).slice(0, 60)}.${process.pid}-${temporariesMade++}.part`);
  const descriptor = openSync(temporary, 'wx');
  temporaries.add(temporary);
  return {
    descriptor,
    commit: () => {
      const existing = statSync(path, { throwIfNoEntry: false });
      if (existing) chmodSync(temporary, existing.mode);
      renameSync(temporary, path);
    },
    discard: () => {
      closeSync(descriptor);
      rmSync(temporary, { force: true });
      temporaries.delete(temporary);
    },
  };
}

/** Its zeros become holes, where the file system has them. */
function writeSparse(descriptor: number, image: Spool): void {
  for (const [offset, bytes] of image.used()) writeAt(descriptor, bytes, offset);
  ftruncateSync(descriptor, image.length);
}

/** With no question asked. For a caller that is the file's one writer already. */
export function replaceFile(name: string, bytes: Uint8Array | Spool): void {
  const temporary = temporaryFor(resolveLinks(name));
  try {
    if (bytes instanceof Uint8Array) writeFileSync(temporary.descriptor, bytes);
    else writeSparse(temporary.descriptor, bytes);
    temporary.commit();
  } finally {
    temporary.discard();
  }
}

export class OutputFile {
  private readonly path: string;
  private readonly release: (() => void) | undefined;
  /** A terminal, a pipe or a device, which is written to and not replaced. */
  private isStream = false;
  private abandoned = false;
  private opened: { descriptor: number; temporary?: ReturnType<typeof temporaryFor> } | undefined = undefined;

  /** Throws an InputError now if the file may not be written. It is not touched until there is something to write. */
  constructor(
    readonly name: string,
    private readonly options: OutputOptions = {},
  ) {
    // A file of that name would hide the member.
    if (parseImageName(name).file !== name)
      throw new InputError(`${name}: is in an archive, which is never written; choose another name`);
    this.path = onFile(name, () => resolveLinks(name));
    this.asOnlyWriter(() => {});
    this.release = options.role && !this.isStream ? use(this.path, options.role, this) : undefined;
  }

  /** All of it at once. */
  write(bytes: Uint8Array | Spool): void {
    if (this.abandoned) throw new InputError(`${this.name}: was also named as an input, so it is not written over`);
    if (this.isStream) {
      const output = this.stream();
      output.bytes(bytes.subarray(0, bytes.length));
      output.flush();
    } else this.asOnlyWriter(() => replaceFile(this.path, bytes));
  }

  /** For an output that comes bit by bit. A new file grows under its own name; an earlier one stays until `commit`. */
  stream(): Output {
    return new Output(this.name, () => this.open());
  }

  /** For a log, which adds to the file itself. That is made at once, and emptied if it is to be `fresh`. */
  append(fresh: boolean): Output {
    const flags = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NONBLOCK;
    try {
      const descriptor = onFile(this.name, () => openSync(this.path, flags | (fresh ? constants.O_TRUNC : 0)));
      this.opened = { descriptor };
      return new Output(this.name, () => descriptor);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** What has been streamed becomes the file. With `evenIfEmpty`, so does nothing at all. */
  commit(evenIfEmpty: boolean): void {
    if (this.abandoned || this.isStream || !(this.opened || evenIfEmpty)) return;
    const { temporary } = this.opened ?? {};
    if (!this.opened) this.write(new Uint8Array());
    else if (temporary) this.asOnlyWriter(temporary.commit);
  }

  /** The file that this was to replace has turned out to be an input. */
  abandon(): void {
    this.abandoned = true;
  }

  close(): void {
    const { opened } = this;
    this.release?.();
    this.opened = undefined;
    if (opened?.temporary) opened.temporary.discard();
    else if (opened) closeSync(opened.descriptor);
  }

  private open(): number {
    const { path, isStream } = this;
    const temporary = !isStream && fileIdentity(path) ? temporaryFor(path) : undefined;
    const flags = isStream ? constants.O_WRONLY | constants.O_APPEND | constants.O_NONBLOCK : 'wx';
    this.opened = { descriptor: temporary?.descriptor ?? openSync(path, flags), temporary };
    return this.opened.descriptor;
  }

  /** Does `work` if the file may be replaced, while no other process can begin to use it. */
  private asOnlyWriter(work: () => void): void {
    const { path, name } = this;
    const { kind, force } = this.options;
    onFile(name, () => {
      const file = statSync(path, { throwIfNoEntry: false });
      if (file?.isDirectory()) throw new InputError('is a directory; name a file');
      this.isStream = file !== undefined && (!file.isFile() || STREAM_NAME.test(path));
      const other = usesOf(path).find(({ output }) => output !== this);
      if (other) throw new InputError(`is ${other.what}, so it is not written over; choose another name`);
      if (file && !mayWrite(path)) throw new InputError('no permission to write; choose another name');
      if (!this.isStream) accessSync(dirname(path), constants.W_OK);
      const identity = fileIdentity(path);
      const release = identity === undefined ? undefined : claimFile(identity, 'replace');
      try {
        const medium = file && !force ? mediumIn(path, file) : undefined;
        if (medium && medium !== (typeof kind === 'function' ? kind() : kind))
          throw new InputError(
            `it seems to be ${medium}, so it is not written over; choose another name, or add --force`,
          );
        work();
      } finally {
        release?.();
      }
    });
  }
}

export function writeOutputFile(name: string, bytes: Uint8Array | Spool, options: OutputOptions = {}): void {
  const file = new OutputFile(name, options);
  try {
    file.write(bytes);
  } finally {
    file.close();
  }
}
