// Runs a tool that imports the machine's sources, which need the build to assemble their `.s` files.
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'vite';
import { sourcePlugins } from './source-plugins.ts';

const [entry] = process.argv.splice(2, 1);
const outDir = `node_modules/.cache/tools/${basename(entry, '.ts')}`;
await build({
  configFile: false,
  logLevel: 'warn',
  plugins: sourcePlugins(),
  build: { ssr: entry, outDir, rolldownOptions: { output: { entryFileNames: 'tool.mjs', topLevelVar: false } } },
});
await import(pathToFileURL(resolve(outDir, 'tool.mjs')).href);
