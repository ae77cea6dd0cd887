// Lets TypeScript import a `.s` file: the build assembles it. src/assembly.d.ts gives the module's shape.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Plugin } from 'vite';
import { flatten } from '../src/common/program.ts';
import { assemble } from '../src/isa/assemble.ts';
import type { SourceFile } from '../src/isa/source-lines.ts';

const source = (name: string): SourceFile => ({ name, text: readFileSync(name, 'utf8') });

export function assembly(): Plugin {
  return {
    name: 'pdp11-assembly',
    load(id: string): string | undefined {
      if (!id.endsWith('.s')) return undefined;
      const { segments, ends } = assemble(source(id).text, {
        name: id,
        include: (name, from) => source(join(dirname(from), name)),
      });
      const origin = Math.min(...segments.map(({ address }) => address));
      const bytes = flatten(segments, origin, ends.data);
      return `export const origin = ${origin};\nexport const bytes = new Uint8Array([${bytes.join()}]);\n`;
    },
  };
}
