// Lets TypeScript import assembly source, which the build assembles. src/assembly.d.ts gives the modules' shapes.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Plugin } from 'vite';
import { flatten } from '../src/common/program.ts';
import { executable } from '../src/formats/a-out.ts';
import { assemble, type Program } from '../src/isa/assemble.ts';
import type { SourceFile } from '../src/isa/source-lines.ts';

const STARTER = 'virtual:starter-programs';
const STARTER_SOURCES = fileURLToPath(new URL('../disks/starter/bin', import.meta.url));

const source = (name: string): SourceFile => ({ name, text: readFileSync(name, 'utf8') });
/** As a string with a character for each byte. That is read far more quickly than a list of numbers, and compresses well. */
const literal = (bytes: Uint8Array): string => `bytesOf(${JSON.stringify(Buffer.from(bytes).toString('latin1'))})`;
const DECODER = `function bytesOf(text) {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}\n`;

function assembleFile(path: string): Program {
  return assemble(source(path).text, { name: path, include: (name, from) => source(join(dirname(from), name)) });
}

function starterPrograms(): string {
  const entries = readdirSync(STARTER_SOURCES)
    .sort()
    .map((name) => {
      const program = assembleFile(join(STARTER_SOURCES, name));
      const symbols = program.symbols.filter(({ section }) => section !== 'absolute');
      return `${basename(name, '.s')}: ${literal(executable({ ...program, symbols }))}`;
    });
  return `${DECODER}export const programs = () => ({${entries.join()}});\n`;
}

export function assembly(): Plugin {
  return {
    name: 'pdp11-assembly',
    resolveId: (id: string): string | undefined => (id === STARTER ? `\0${id}` : undefined),
    load(id: string): string | undefined {
      if (id === `\0${STARTER}`) return starterPrograms();
      if (!id.endsWith('.s')) return undefined;
      const { segments, ends } = assembleFile(id);
      const origin = Math.min(...segments.map(({ address }) => address));
      return `${DECODER}export const origin = ${origin};\nexport const bytes = ${literal(flatten(segments, origin, ends.data))};\n`;
    },
  };
}
