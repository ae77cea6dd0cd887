// The `asm` command.

import { basename, dirname, extname, isAbsolute, join } from 'node:path';
import { executable } from '../formats/a-out.ts';
import { writeAbsoluteLoader } from '../formats/absolute-loader.ts';
import { describeMedium } from '../formats/describe-file.ts';
import { assemble } from '../isa/assemble.ts';
import type { SourceFile } from '../isa/source-lines.ts';
import { readText } from './files.ts';
import { protectInput, writeOutputFile } from './output-file.ts';

export const OUTPUT_FORMATS = ['a.out', 'lda'] as const;

export interface AsmOptions {
  readonly output?: string;
  readonly force?: boolean;
  readonly format?: (typeof OUTPUT_FORMATS)[number];
}

const LOADER_EXTENSIONS = ['.lda', '.bin', '.ptap'];

export function assembleFile(path: string, options: AsmOptions): void {
  const loaderNamed = LOADER_EXTENSIONS.includes(extname(options.output ?? '').toLowerCase());
  const format = options.format ?? (loaderNamed ? 'lda' : 'a.out');
  const output = options.output ?? (format === 'lda' ? `${basename(path, extname(path))}.lda` : 'a.out');
  const source = (name: string): SourceFile => {
    protectInput(name, 'a source file of this program');
    return { name, text: readText(name) };
  };
  const program = assemble(source(path).text, {
    name: path,
    include: (name, from) => source(isAbsolute(name) ? name : join(dirname(from), name)),
  });
  const bytes = format === 'lda' ? writeAbsoluteLoader(program) : executable(program);
  writeOutputFile(output, bytes, { force: options.force, kind: () => describeMedium(bytes, bytes.length, output) });
}
