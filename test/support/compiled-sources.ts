// Vitest runs a module by rewriting it so that each use of an import is a call of a getter, which makes the emulator
// several times slower. So src/ is compiled once, to one plain module for each file, and Node itself imports those.
import { readdirSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'vite';
import { sourcePlugins } from '../../tools/source-plugins.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const SOURCES = join(ROOT, 'src');
/** Each run has its own, so that two may go at once. Vitest leaves what is in node_modules to Node. */
const COMPILED = join(ROOT, 'node_modules/.cache', `sources-${process.pid}`);

const isModule = (name: string) => /(?<!\.d)\.ts$|\.json$/.test(name);

function compile() {
  const names = readdirSync(SOURCES, { recursive: true, encoding: 'utf8' }).filter(isModule);
  process.once('exit', () => rmSync(COMPILED, { recursive: true, force: true }));
  return build({
    configFile: false,
    root: ROOT,
    logLevel: 'error',
    plugins: sourcePlugins(),
    build: {
      ssr: true,
      outDir: COMPILED,
      target: 'node20',
      sourcemap: true,
      rolldownOptions: {
        input: Object.fromEntries(names.map((name) => [name, join(SOURCES, name)])),
        treeshake: false,
        output: { entryFileNames: '[name].mjs', chunkFileNames: '[name]-[hash].mjs', topLevelVar: false },
      },
    },
  });
}

/** Leads each import of a file in src/ to its compiled form. In watch mode, which has to see edits, it does nothing. */
export function compiledSources(): Plugin {
  let watching = false;
  let compiled: Promise<unknown> | undefined;
  return {
    name: 'compiled-sources',
    enforce: 'pre',
    configureVitest({ vitest }) {
      watching = vitest.config.watch;
    },
    async resolveId(id, importer) {
      if (watching || !importer || !id.startsWith('.') || !isModule(id)) return undefined;
      const path = resolve(dirname(importer), id);
      if (!path.startsWith(SOURCES + sep)) return undefined;
      compiled ??= compile();
      await compiled;
      return join(COMPILED, `${relative(SOURCES, path)}.mjs`);
    },
  };
}
