// This computer's folders, environment and shell, as a script may use them.
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readdirSync, renameSync, rmdirSync, statSync, unlinkSync } from 'node:fs';
import { type } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { MEGABYTE } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import type { FileFacts, HostSystem } from '../monitor/host.ts';
import { checkDeadline, millisecondsLeft } from './deadline.ts';
import { onFile, readUpTo } from './files.ts';
import { stdout } from './output.ts';
import { checkNotInUse, mediumAt, OutputFile } from './output-file.ts';

/** The status of a command that a signal has ended. */
const KILLED = 1;

interface Options {
  readonly allowShell?: boolean;
  readonly force?: boolean;
}

export class System implements HostSystem {
  readonly environment: NodeJS.ProcessEnv = { SIM_OSTYPE: type().replace(/_NT$/, ''), ...process.env };
  readonly allowsShell: boolean;

  /** `lendKeyboard` lets a host command have the terminal while it runs. */
  constructor(
    private readonly options: Options,
    private readonly lendKeyboard: <Result>(work: () => Promise<Result>) => Promise<Result>,
  ) {
    this.allowsShell = options.allowShell ?? false;
  }

  fullPath(path: string): string {
    return resolve(path);
  }

  factsOf(path: string): FileFacts | undefined {
    try {
      const file = statSync(path);
      return { size: file.size, modified: file.mtime, isFolder: file.isDirectory() };
    } catch {
      return undefined;
    }
  }

  matching(pattern: string): string[] {
    if (this.factsOf(pattern)) return [pattern];
    const folder = dirname(pattern);
    if (!/[*?]/.test(basename(pattern))) return [];
    const source = basename(pattern).replace(/\*+|\W/g, (mark) =>
      mark[0] === '*' ? '.*' : mark === '?' ? '.' : `[\\${mark}]`,
    );
    const names = onFile(folder, () => readdirSync(folder)).filter((name) => new RegExp(`^${source}$`, 's').test(name));
    return names.sort().map((name) => join(folder, name));
  }

  changeFolder(path: string): void {
    onFile(path, () => process.chdir(path));
  }

  makeFolder(path: string): void {
    onFile(path, () => mkdirSync(path, { recursive: true }));
  }

  removeFolder(path: string): void {
    onFile(path, () => rmdirSync(path));
  }

  /** A medium may take the place of another of its kind. */
  copy(from: string, to: string): void {
    if (this.factsOf(from)?.isFolder) throw new InputError(`${from}: is a directory`);
    const file = new OutputFile(this.within(to, from), { kind: () => mediumAt(from), force: this.options.force });
    const source = onFile(from, () => openSync(from, 'r'));
    try {
      const output = file.stream();
      for (let part = readUpTo(source, MEGABYTE); part.length > 0; part = readUpTo(source, MEGABYTE)) {
        checkDeadline();
        output.bytes(part);
        output.flush();
      }
      file.commit(true);
    } finally {
      closeSync(source);
      file.close();
    }
  }

  rename(from: string, to: string): void {
    const target = this.within(to, from);
    for (const path of [from, target]) checkNotInUse(path);
    onFile(from, () => renameSync(from, target));
  }

  remove(path: string): void {
    checkNotInUse(path);
    onFile(path, () => unlinkSync(path));
  }

  async shell(command: string, variables: ReadonlyMap<string, string>): Promise<number> {
    const { spawn } = await import('node:child_process');
    const env = { ...process.env, ...Object.fromEntries([...variables].filter((each) => !each.join().includes('\0'))) };
    stdout.flush();
    const [status] = await this.lendKeyboard(() =>
      once(
        spawn(command || (process.env.SHELL ?? process.env.ComSpec ?? 'sh'), {
          shell: true,
          env,
          stdio: [process.stdin.isTTY ? 'inherit' : 'ignore', 'inherit', 'inherit'],
          timeout: millisecondsLeft(),
          killSignal: 'SIGKILL',
        }),
        'exit',
      ),
    );
    checkDeadline();
    return status ?? KILLED;
  }

  /** A file that goes into a folder keeps its name. */
  private within(to: string, from: string): string {
    return this.factsOf(to)?.isFolder ? join(to, basename(from)) : to;
  }
}
