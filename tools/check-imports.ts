// Holds every import to the layers of docs/architecture.md: a folder imports only from the rows below its own.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

const ROWS: readonly (readonly string[])[] = [
  ['web', 'src/cli', 'src/index.ts'],
  ['src/lab'],
  ['src/monitor'],
  ['src/kernel'],
  ['src/machine'],
  ['src/cpu', 'src/devices'],
  ['src/isa', 'src/unibus', 'src/block', 'src/media', 'src/formats'],
  ['src/common', 'src/assembly.d.ts', 'roms', 'disks', 'package.json'],
];
const IMPORT = /(?:\bfrom|\bimport\(?)\s*'([^']+)'/g;

const folderOf = (path: string): string | undefined => ROWS.flat().find((name) => `${path}/`.startsWith(`${name}/`));
const rowOf = (folder: string): number => ROWS.findIndex((row) => row.includes(folder));

function faults(file: string): string[] {
  const own = folderOf(file);
  if (!own) return [`${file}: its folder has no row`];
  return [...readFileSync(file, 'utf8').matchAll(IMPORT)].flatMap(([, name]) => {
    if (name.startsWith('node:')) return own === 'src/cli' ? [] : `${file}: only src/cli may import ${name}`;
    if (!name.startsWith('.')) return [];
    const other = folderOf(posix.join(posix.dirname(file), name));
    return other && (other === own || rowOf(other) > rowOf(own)) ? [] : `${file}: ${own} may not import ${name}`;
  });
}

const files = ['src', 'web']
  .flatMap((top) =>
    readdirSync(top, { recursive: true, encoding: 'utf8' }).map((name) => `${top}/${name.replaceAll('\\', '/')}`),
  )
  .filter((name) => /\.tsx?$/.test(name));
const found = files.flatMap(faults);
console.log(found.length > 0 ? found.join('\n') : `${files.length} files import only from the rows below their own`);
process.exitCode = found.length > 0 ? 1 : 0;
