import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { compiledSources } from './test/support/compiled-sources.ts';
import { PATIENCE } from './test/support/patience.ts';
import { sourcePlugins } from './tools/source-plugins.ts';

/** They are started first, so that no core is left idle at the end. */
const LONGEST = /\/test\/(lab|dialogues\/\w+|get|install|page\/\w+|work\/(random|outputs))\.test\.ts$/;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (LONGEST.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  logLevel: 'warn',
  plugins: [compiledSources(), ...sourcePlugins()],
  test: {
    include: ['test/**/*.test.ts'],
    tags: [{ name: 'long', description: 'Run by `npm run test:long`, and left out of `npm test`' }],
    // A worker keeps the emulator, which V8 has by then optimised, from one file to the next.
    isolate: false,
    // One more than the cores, since tests also wait.
    maxWorkers: Math.min(8, availableParallelism() + 1),
    sequence: { sequencer: LongestFirst },
    testTimeout: 3 * PATIENCE,
    hookTimeout: PATIENCE,
    expect: { poll: { timeout: PATIENCE } },
  },
});
