// The buffer cache by itself, with few buffers and with many: hits in random order, and then each policy with misses too.

import { BlockLayer, BSIZE, Simulation } from '../../src/block/index.ts';
import { REPLACEMENT_NAMES, type ReplacementName } from '../../src/block/policy-names.ts';
import { nextSeed } from '../../src/common/seed.ts';
import { median } from './measure.ts';

const HITS = 3_000_000;
const REFERENCES = 300_000;
const RUNS = 5;

/** Nanoseconds for a bread and its brelse. */
function hit(nbuf: number): number {
  const system = new Simulation(nbuf * BSIZE);
  const bio = new BlockLayer(system, { nbuf });
  bio.bdevsw[0] = { strategy: (bp) => bio.biodone(bp) };
  let elapsed = 0;
  system.spawn('reader', function* () {
    for (let block = 0; block < nbuf; block++) bio.brelse(yield* bio.bread(0, block));
    const began = performance.now();
    for (let count = 0, random = 1; count < HITS; count++) {
      random = nextSeed(random);
      bio.brelse(yield* bio.bread(0, (random >>> 8) % nbuf));
    }
    elapsed = performance.now() - began;
  });
  system.run();
  if (bio.counts['bio.hit'] !== HITS) throw new Error('not every read was a hit');
  return (elapsed * 1e6) / HITS;
}

/** Nanoseconds for a reference, when they are to twice as many blocks as the cache holds, so that half of them miss. */
function reference(nbuf: number, replace: ReplacementName): number {
  const system = new Simulation(nbuf * BSIZE);
  const bio = new BlockLayer(system, { nbuf, replace });
  bio.bdevsw[0] = { strategy: (bp) => bio.biodone(bp) };
  const began = performance.now();
  system.spawn('reader', function* () {
    for (let count = 0, random = 1; count < REFERENCES; count++) {
      random = nextSeed(random);
      bio.brelse(yield* bio.bread(0, (random >>> 8) % (2 * nbuf)));
    }
  });
  system.run();
  return ((performance.now() - began) * 1e6) / REFERENCES;
}

export function* benchCache(): Generator<string> {
  const runs = Array.from({ length: RUNS }, () => [hit(15), hit(15_000)]);
  const [few, many] = [0, 1].map((index) => median(runs.map((run) => run[index])));
  const rate = (nanoseconds: number): string => `${(1000 / nanoseconds).toFixed(1)} million hits a second`;
  yield `cache of 15 buffers: ${rate(few)}`;
  yield `cache of 15,000 buffers: ${rate(many)}; a hit costs ${(many / few).toFixed(2)} times as much`;
  for (const replace of REPLACEMENT_NAMES) {
    const pairs = Array.from({ length: RUNS }, () => [reference(15, replace), reference(15_000, replace)]);
    const [small, large] = [0, 1].map((index) => median(pairs.map((pair) => pair[index])));
    yield `cache under ${replace}: a reference takes ${small.toFixed(0)} ns with 15 buffers, and ${(large / small).toFixed(2)} times that with 15,000`;
  }
}
