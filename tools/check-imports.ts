// Holds every import to the layers of docs/architecture.md: a folder imports only from the rows below its own.
// No files may import each other in a circle, not even for types.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

const ROWS: readonly (readonly string[])[] = [
  ['web', 'src/cli', 'src/index.ts'],
  ['src/released-pack.ts'],
  ['src/lab'],
  ['src/monitor'],
  ['src/inspect'],
  ['src/session'],
  ['src/kernel', 'src/guests'],
  ['src/machine'],
  ['src/cpu', 'src/devices', 'src/modules'],
  ['src/isa', 'src/unibus', 'src/block', 'src/media', 'src/formats'],
  ['src/common', 'src/assembly.d.ts', 'roms', 'disks', 'examples', 'exercises', 'package.json'],
];
const IMPORT = /(?:\bfrom|\bimport\(?)\s*'([^']+)'/g;

const folderOf = (path: string): string | undefined => ROWS.flat().find((name) => `${path}/`.startsWith(`${name}/`));
const rowOf = (folder: string): number => ROWS.findIndex((row) => row.includes(folder));

const files = ['src', 'web']
  .flatMap((top) =>
    readdirSync(top, { recursive: true, encoding: 'utf8' }).map((name) => `${top}/${name.replaceAll('\\', '/')}`),
  )
  .filter((name) => /\.tsx?$/.test(name));

/** What each file imports: files of ours by their paths, and anything else by its name. */
const imports = new Map(
  files.map((file) => [
    file,
    [...readFileSync(file, 'utf8').matchAll(IMPORT)].map(([, name]) =>
      name.startsWith('.') ? posix.join(posix.dirname(file), name.replace(/\?raw$/, '')) : name,
    ),
  ]),
);

function rowFaults(file: string): string[] {
  const own = folderOf(file);
  if (!own) return [`${file}: its folder has no row`];
  return (imports.get(file) ?? []).flatMap((name) => {
    if (name.startsWith('node:')) return own === 'src/cli' ? [] : `${file}: only src/cli may import ${name}`;
    if (!existsSync(name)) return [];
    const other = folderOf(name);
    return other && (other === own || rowOf(other) > rowOf(own)) ? [] : `${file}: ${own} may not import ${name}`;
  });
}

const visited = new Set<string>();

/** `path` is the chain of imports that has led to the file. */
function circles(file: string, path: readonly string[] = []): string[] {
  if (path.includes(file)) return [`a circle: ${[...path.slice(path.indexOf(file)), file].join(' > ')}`];
  if (visited.has(file)) return [];
  visited.add(file);
  return (imports.get(file) ?? []).flatMap((name) => circles(name, [...path, file]));
}

const found = [...files.flatMap(rowFaults), ...files.flatMap((file) => circles(file))];
console.log(found.join('\n') || `${files.length} files import only from the rows below their own, and in no circle`);
process.exitCode = found.length > 0 ? 1 : 0;
