// The `asm` command.

import { basename, dirname, extname, isAbsolute, join } from 'node:path';
import { blaming } from '../common/errors.ts';
import { executable } from '../formats/a-out.ts';
import { writeAbsoluteLoader } from '../formats/absolute-loader.ts';
import { describeMedium } from '../formats/describe-file.ts';
import { decodeText } from '../formats/text.ts';
import { assemble } from '../isa/assemble.ts';
import type { SourceFile } from '../isa/source-lines.ts';
import { readBytes } from './files.ts';
import { protectInput, writeOutputFile } from './output-file.ts';
import { complain } from './report.ts';

export const OUTPUT_FORMATS = ['a.out', 'lda'] as const;

export interface AsmOptions {
  readonly output?: string;
  readonly force?: boolean;
  readonly format?: (typeof OUTPUT_FORMATS)[number];
}

const LOADER_EXTENSIONS = ['.lda', '.bin', '.ptap'];

/** A file from an RT-11 volume is filled to the end of its last block with zeros. */
function readSource(path: string): string {
  const bytes = readBytes(path);
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  // One zero may be half of a UTF-16 character.
  const isWide = bytes.subarray(0, end).includes(0);
  return blaming(path, () => decodeText(isWide ? bytes : bytes.subarray(0, end)));
}

export function assembleFile(path: string, options: AsmOptions): void {
  const loaderNamed = LOADER_EXTENSIONS.includes(extname(options.output ?? '').toLowerCase());
  const format = options.format ?? (loaderNamed ? 'lda' : 'a.out');
  const output = options.output ?? (format === 'lda' ? `${basename(path, extname(path))}.lda` : 'a.out');
  const source = (name: string): SourceFile => {
    protectInput(name, 'a source file of this program');
    return { name, text: readSource(name) };
  };
  const program = assemble(source(path).text, {
    name: path,
    onNotice: complain,
    include: (name, from) => source(isAbsolute(name) ? name : join(dirname(from), name)),
  });
  const bytes = format === 'lda' ? writeAbsoluteLoader(program) : executable(program);
  writeOutputFile(output, bytes, { force: options.force, kind: () => describeMedium(bytes, bytes.length, output) });
}
