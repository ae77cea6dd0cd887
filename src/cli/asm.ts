// The `asm` command.
import { basename, dirname, extname, isAbsolute, join } from 'node:path';
import { InputError } from '../common/errors.ts';
import { flatten } from '../common/program.ts';
import { writeAOut } from '../formats/a-out.ts';
import { writeAbsoluteLoader } from '../formats/absolute-loader.ts';
import { assemble, type Program } from '../isa/assemble.ts';
import type { SourceFile } from '../isa/source-lines.ts';
import { fileIdentity, readText, writeWhole } from './files.ts';

export const OUTPUT_FORMATS = ['a.out', 'lda'] as const;

export interface AsmOptions {
  readonly output?: string;
  readonly format?: (typeof OUTPUT_FORMATS)[number];
}

const LOADER_EXTENSIONS = ['.lda', '.bin', '.ptap'];

function executable({ segments, ends, start, symbols }: Program): Uint8Array {
  if (ends.bss > 0o177776) throw new InputError('the program is too large for an a.out file');
  return writeAOut({
    text: flatten(segments, 0, ends.text),
    data: flatten(segments, ends.text, ends.data),
    bssBytes: ends.bss - ends.data,
    entry: start ?? 0,
    symbols,
  });
}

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
