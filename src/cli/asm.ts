// The `asm` command.
import { basename, dirname, extname, isAbsolute, join } from 'node:path';
import { InputError } from '../common/errors.ts';
import { executable } from '../formats/a-out.ts';
import { writeAbsoluteLoader } from '../formats/absolute-loader.ts';
import { assemble } from '../isa/assemble.ts';
import type { SourceFile } from '../isa/source-lines.ts';
import { fileIdentity, readText, writeWhole } from './files.ts';

export const OUTPUT_FORMATS = ['a.out', 'lda'] as const;

export interface AsmOptions {
  readonly output?: string;
  readonly format?: (typeof OUTPUT_FORMATS)[number];
}

const LOADER_EXTENSIONS = ['.lda', '.bin', '.ptap'];

export function assembleFile(path: string, options: AsmOptions): void {
  const loaderNamed = LOADER_EXTENSIONS.includes(extname(options.output ?? '').toLowerCase());
  const format = options.format ?? (loaderNamed ? 'lda' : 'a.out');
  const output = options.output ?? (format === 'lda' ? `${basename(path, extname(path))}.lda` : 'a.out');
  const outputIdentity = fileIdentity(output);
  const source = (name: string): SourceFile => {
    if (outputIdentity && fileIdentity(name) === outputIdentity)
      throw new InputError(`${name}: the output would be written over it`);
    return { name, text: readText(name) };
  };
  const program = assemble(source(path).text, {
    name: path,
    include: (name, from) => source(isAbsolute(name) ? name : join(dirname(from), name)),
  });
  writeWhole(output, format === 'lda' ? writeAbsoluteLoader(program) : executable(program));
}
