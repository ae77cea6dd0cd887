// `vite build` makes the page, and `vite build --ssr` the command and the library.
import { fileURLToPath } from 'node:url';
import { defineConfig, type UserConfig } from 'vite';
import { sourcePlugins } from './tools/source-plugins.ts';

const page: UserConfig = {
  root: 'web',
  base: './',
  // Only src/formats/intake.ts imports it by this name.
  resolve: { alias: { './archives/images.ts': fileURLToPath(new URL('web/worker/no-archives.ts', import.meta.url)) } },
  build: { outDir: '../dist/web', emptyOutDir: true, target: 'es2022', chunkSizeWarningLimit: 1000 },
  worker: {
    format: 'es',
    plugins: sourcePlugins,
    rolldownOptions: { checks: { ineffectiveDynamicImport: false } },
  },
};

const node: UserConfig = {
  // These are small, and are built in like the decoders, which saves loading each at every start.
  ssr: { noExternal: ['crc-32', 'fzstd', '@remix-run/tar-parser'] },
  build: {
    outDir: 'dist/node',
    target: 'node20',
    rolldownOptions: {
      input: {
        cli: 'src/cli/main.ts',
        index: 'src/index.ts',
        block: 'src/block/index.ts',
        lab: 'src/lab/index.ts',
        'lab-worker': 'src/cli/lab-worker.ts',
      },
      output: { chunkFileNames: '[name]-[hash].js', topLevelVar: false },
    },
  },
};

export default defineConfig(({ isSsrBuild }) => ({
  logLevel: 'warn',
  plugins: sourcePlugins(),
  ...(isSsrBuild ? node : page),
}));
