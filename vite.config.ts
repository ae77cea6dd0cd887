// `vite build` makes the page, and `vite build --ssr` the command and the library.
import { availableParallelism } from 'node:os';
import { defineConfig, type ViteUserConfig } from 'vitest/config';
import { assembly } from './tools/assembly-plugin.ts';

const page: ViteUserConfig = {
  root: 'web',
  base: './',
  build: { outDir: '../dist/web', emptyOutDir: true, target: 'es2022', chunkSizeWarningLimit: 1000 },
  worker: {
    format: 'es',
    plugins: () => [assembly()],
    rolldownOptions: { checks: { ineffectiveDynamicImport: false } },
  },
};

const node: ViteUserConfig = {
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

const tests: ViteUserConfig = {
  test: {
    include: ['test/**/*.test.ts'],
    maxWorkers: Math.min(4, availableParallelism()),
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
};

export default defineConfig(({ isSsrBuild, mode }) => ({
  logLevel: 'warn',
  plugins: [assembly()],
  ...(mode === 'test' ? tests : isSsrBuild ? node : page),
}));
