// `vite build` makes the page, and `vite build --ssr` the command and the library.
import { defineConfig, type UserConfig } from 'vite';
import { sourcePlugins } from './tools/source-plugins.ts';

const page: UserConfig = {
  root: 'web',
  base: './',
  build: { outDir: '../dist/web', emptyOutDir: true, target: 'es2022', chunkSizeWarningLimit: 1000 },
  worker: {
    format: 'es',
    plugins: sourcePlugins,
    rolldownOptions: { checks: { ineffectiveDynamicImport: false } },
  },
};

const node: UserConfig = {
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
