// The C source of a real kernel, read from the user's own disks.
import { BLOCK_BYTES, type ByteSource } from '../../common/bytes.ts';
import { textOfBytes } from '../../common/text.ts';
import { filesIn } from '../../formats/unix-fs/recognise.ts';
import { readOrEmpty } from '../../formats/unix-fs/stored-files.ts';
import { isSameName } from './kernel-files.ts';

/** Where the editions keep it. /usr may be a file system of its own, which has it under /sys or /src. */
const TOPS = ['/usr/sys', '/sys', '/usr/src/sys', '/src/sys'];
const FOLDERS = ['ken', 'dmr', 'sys', 'dev', 'conf', 'pdp', 'pdpuba', 'pdpmba'];
const LONGEST_FILE = 256 * 1024;
/** A definition has its name at the start of a line, or after its type there, and no semicolon after its parameters. */
const DEFINITION = /^(?:\w[\w *\t]*[ *\t])?(\w+)[ \t]*\([\w, \t]*\)[ \t]*(?:\{.*)?$/;

export interface SourceFunction {
  readonly name: string;
  readonly path: string;
  /** The whole file. */
  readonly lines: readonly string[];
  /** Lines count from 1. */
  readonly firstLine: number;
  readonly lastLine: number;
}

/** The functions that a C file defines. Each ends at the next brace that begins a line. */
export function functionsIn(path: string, text: string): SourceFunction[] {
  const lines = text.split('\n');
  const found: SourceFunction[] = [];
  for (let index = 0; index < lines.length; index++) {
    const name = lines[index].length < 200 && DEFINITION.exec(lines[index])?.[1];
    if (!name) continue;
    const firstLine = index + 1;
    while (
      index < lines.length - 1 &&
      !lines[index].startsWith('}') &&
      !(index < firstLine && lines[index].endsWith('}'))
    )
      index++;
    found.push({ name, path, lines, firstLine, lastLine: index + 1 });
  }
  return found;
}

/** Of the file system that begins at that block. */
export function kernelSourcesOn(disk: ByteSource, firstBlock = 0): SourceFunction[] {
  const offset = firstBlock * BLOCK_BYTES;
  const bytes = {
    length: Math.max(0, disk.length - offset),
    subarray: (start: number, end: number) => disk.subarray(offset + start, offset + end),
  };
  return TOPS.flatMap((top) => FOLDERS.map((folder) => `${top}/${folder}`)).flatMap((folder) =>
    (bytes.length > 0 ? filesIn(bytes, folder) : [])
      .filter(({ name, size }) => name.endsWith('.c') && size <= LONGEST_FILE)
      .flatMap((file) => functionsIn(`${folder}/${file.name}`, textOfBytes(readOrEmpty(file)))),
  );
}

/** The first of these names that is defined. A name may have been cut short by a symbol table. */
export function definitionOf(
  functions: readonly SourceFunction[],
  names: readonly string[],
): SourceFunction | undefined {
  return names.flatMap((name) => functions.find((each) => isSameName(each.name, name)) ?? [])[0];
}

/** The lines on which a function calls another, or calls through a pointer. */
export function linesOfCall({ lines, firstLine, lastLine }: SourceFunction, callee: string | undefined): number[] {
  const calls = (line: string): boolean =>
    callee === undefined
      ? /\(\*.*\)\s*\(/.test(line)
      : [...line.matchAll(/(\w+)\s*\(/g)].some(([, name]) => isSameName(name, callee));
  return lines
    .slice(firstLine, lastLine)
    .flatMap((line, index) => (!/^\s*\/?\*[ \t]/.test(line) && calls(line) ? firstLine + index + 1 : []));
}
