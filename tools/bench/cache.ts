// The buffer cache by itself: hits in random order, with few buffers and with many.
import { BlockLayer, BSIZE, Simulation } from '../../src/block/index.ts';
import { median } from './measure.ts';

const HITS = 3_000_000;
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
      random = (Math.imul(random, 1664525) + 1013904223) | 0;
      bio.brelse(yield* bio.bread(0, (random >>> 8) % nbuf));
    }
    elapsed = performance.now() - began;
  });
  system.run();
  if (bio.counts['bio.hit'] !== HITS) throw new Error('not every read was a hit');
  return (elapsed * 1e6) / HITS;
}

export function* benchCache(): Generator<string> {
  const runs = Array.from({ length: RUNS }, () => [hit(15), hit(15_000)]);
  const [few, many] = [0, 1].map((index) => median(runs.map((run) => run[index])));
  const rate = (nanoseconds: number): string => `${(1000 / nanoseconds).toFixed(1)} million hits a second`;
  yield `cache of 15 buffers: ${rate(few)}`;
  yield `cache of 15,000 buffers: ${rate(many)}; a hit costs ${(many / few).toFixed(2)} times as much`;
}
