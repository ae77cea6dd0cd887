import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  B_READ,
  BlockLayer,
  Buf,
  bytesWithin,
  DISCIPLINES,
  DiskQueue,
  makeUio,
  RawIo,
  ReadAhead,
  Simulation,
} from '../../src/block/index.ts';
import { OrderedSet } from '../../src/block/ordered-set.ts';
import { rounds } from '../support/rounds.ts';
import { TEXTBOOK } from '../support/textbook.ts';
import { BLOCKS, Fixture, run } from './fixture.ts';

const REPLACEMENTS = ['lru', 'fifo', 'clock', 'mru', 'random', '2q', 'arc'];
const misses = (replace, nbuf: number, blocks: number[]) =>
  run({ replace, nbuf }, (b) => b.touch(...blocks)).bio.counts['bio.miss'];

describe('replacement', () => {
  const references = fc.array(fc.oneof(fc.nat(5), fc.nat(25)), { minLength: 50, maxLength: 300 });

  test.each(REPLACEMENTS.filter((name) => name !== 'random'))('%s misses as its textbook does', (name) => {
    fc.assert(
      fc.property(references, fc.integer({ min: 2, max: 12 }), (blocks, nbuf) => {
        expect(misses(name, nbuf, blocks)).toBe(TEXTBOOK[name](blocks, nbuf));
      }),
      { seed: 17, numRuns: rounds(60) },
    );
  });

  test('random gives the same run every time, and hits in a loop that defeats lru', () => {
    const loop = Array.from({ length: 400 }, (_, index) => index % 10);
    expect(misses('lru', 8, loop)).toBe(400);
    expect(misses('random', 8, loop)).toBe(misses('random', 8, loop));
    expect(misses('random', 8, loop)).toBeLessThan(200);
  });

  test('whatever the policies, and however they change, each process reads what was last written', () => {
    const step = fc.tuple(fc.constantFrom('read', 'ahead', 'delay', 'async', 'change'), fc.nat(20));
    const processes = fc.array(fc.array(step, { maxLength: 40 }), { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(fc.constantFrom(...REPLACEMENTS), processes, (replace, scripts) => {
        const latest = Array.from({ length: BLOCKS }, (_, block) => block);
        const body = (script) =>
          function* ({ bio }) {
            for (const [what, block] of script) {
              if (what === 'change') bio.configure({ replace: REPLACEMENTS[block % REPLACEMENTS.length] });
              const bp = yield* what === 'ahead' ? bio.breada(0, block, block + 1, block + 2) : bio.bread(0, block);
              expect(bp.b_data[0]).toBe(latest[block]);
              if (what === 'delay' || what === 'async') bp.b_data[0] = ++latest[block];
              bio[{ delay: 'bdwrite', async: 'bawrite' }[what] ?? 'brelse'](bp);
            }
          };
        const fixture = run({ replace, nbuf: 4 }, ...scripts.map(body));
        fixture.bio.bflush();
        fixture.system.run();
        expect(latest.map((_, block) => fixture.disk[block * 512])).toEqual(latest);
        expect(fixture.bio.freeList).toHaveLength(4);
      }),
      { seed: 17, numRuns: rounds(150) },
    );
  });

  const BLOCKS_WANTED = [1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5, 1, 6, 2];
  test.each([
    ['lru', (free) => free[0]],
    ['lru', (free) => free.shift()],
    ['lru', ([first]) => first],
    ['mru', (free) => free.at(-1)],
    ['mru', (free) => free[free.length - 1]],
    ['mru', (free) => [...free].reverse()[0]],
    ['mru', (free) => free.reduce((_, bp) => bp)],
    ['mru', (free) => (Array.isArray(free) ? free.slice(-1).pop() : undefined)],
  ])("one's own can be %s, by %s", (name, victim) =>
    expect(misses({ name: 'mine', victim }, 3, BLOCKS_WANTED)).toBe(TEXTBOOK[name](BLOCKS_WANTED, 3)),
  );

  test('it hears of each hit and each new block, and may keep its notes on the buffers', () => {
    const heard = [];
    const victim = (free) => free.reduce((best, bp) => (bp.uses < best.uses ? bp : best));
    const found = (bp) => heard.push(`found ${bp.b_blkno} ${++bp.uses}`);
    const filled = (bp, evicted) => {
      heard.push(`filled ${bp.b_blkno} for ${evicted?.blkno}`);
      bp.uses = 0;
    };
    misses({ name: 'lfu', victim, found, filled }, 2, [1, 1, 2, 3]);
    expect(heard).toEqual(['filled 1 for undefined', 'found 1 1', 'filled 2 for undefined', 'filled 3 for 2']);
  });

  test.each([
    [() => undefined, 'returned undefined'],
    [() => 0, 'returned 0'],
    [(free) => free, 'returned a list'],
    [(free) => ({ ...free[0] }), 'returned some other object'],
  ])('a victim that is no free buffer is named: %s', (victim, message) =>
    expect(() => misses({ name: 'mine', victim }, 2, [1, 2, 3])).toThrow(
      `victim of "mine" must return one of the free buffers, and ${message}`,
    ),
  );
});

test('an ordered set does as a list does, however it grows', () => {
  const item = fc.tuple(fc.nat(2), fc.nat(60)).map(([dev, block]) => dev * 2 ** 32 + block);
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(3), item), { size: 'max', maxLength: 400 }), (steps) => {
      const set = new OrderedSet((key: number) => key);
      let list = [];
      for (const [adds, key] of steps) {
        expect(adds ? set.has(key) : set.delete(key)).toBe(list.includes(key));
        list = list.filter((other) => other !== key).concat(adds ? key : []);
        if (adds) set.add(key);
      }
      expect([set.size, ...set]).toEqual([list.length, ...list]);
    }),
    { seed: 17, numRuns: rounds(40) },
  );
});

describe('read-ahead', () => {
  const traffic = (readahead, blocks: number[], options = {}) =>
    run({ readahead, nbuf: 30, ...options }, function* ({ bio }) {
      const file = new ReadAhead(bio);
      for (const block of blocks) bio.brelse(yield* file.read(0, block));
    }).traffic.replaceAll('r', '');

  test.each([
    ['next', '10 11 12 13 14 50 51 52'],
    ['depth2', '10 11 12 13 14 15 50 51 52 53'],
    ['depth4', '10 11 12 13 14 15 16 17 50 51 52 53 54 55'],
    ['depth8', '10 11 12 13 14 15 16 17 18 19 20 21 50 51 52 53 54 55 56 57 58 59'],
    ['ramp', '10 11 12 13 14 15 16 17 50 51 52'],
    [{ name: 'back', plan: ({ block }) => [block - 1, block - 20, block] }, '10 9 11 12 13 50 49 30 51 31'],
  ])('%j', (policy, expected) => {
    expect(traffic(policy, [10, 11, 11, 12, 13, 50, 51])).toBe(expected);
    expect(traffic(policy, [10, 11, 11, 12, 13, 50, 51], { raflg: 0 })).toBe('10 11 12 13 50 51');
  });

  test('always reads ahead after a jump too', () => expect(traffic('always', [10, 50])).toBe('10 11 50 51'));

  test('eight ahead cannot starve a cache of two buffers', () =>
    expect(traffic('depth8', [0, 1], { nbuf: 2 })).toMatch(/^0 1 2 3 4 5 6 7 8 /));

  test.each([
    [() => 5, 'returned 5'],
    [() => [1.5], 'one of them is 1.5'],
    [() => new Array(300).fill(1), 'returned 300'],
  ])('a wrong plan is named: %s', (plan, message) => expect(() => traffic({ name: 'p', plan }, [1])).toThrow(message));

  test('at the driver b_lblkno is the place in the file, for a block that is read ahead too', () => {
    const { requests } = run({}, function* ({ bio }) {
      bio.brelse(yield* new ReadAhead(bio).read(0, 0, 40, 43));
    });
    expect(requests.map(({ b_lblkno, b_blkno }) => [b_lblkno, b_blkno])).toEqual([
      [0, 40],
      [1, 43],
    ]);
  });
});

describe('queues that know the rotation', () => {
  const rotation = () => ({ now: 7, sector: 2, sectors: 12, turn: 12_000, seekTime: (cylinders) => 1000 * cylinders });

  test('sptf takes a further cylinder if its sector comes sooner, and not one that the seek would miss', () => {
    const queue = new DiskQueue('sptf', 100);
    for (const [cylinder, sector] of [
      [0, 1],
      [4, 5],
      [3, 7],
    ])
      queue.add(new Buf(), cylinder, sector);
    expect(queue.start(rotation)).toBe(3);
  });

  test("one's own is told the time, the sector, and how long each request would take to reach", () => {
    let seen: unknown;
    const choose = ([first], head) => {
      seen = [head.now, head.sector, head.cylinder, first.sector, head.positioningTime(first)];
      return first;
    };
    const queue = new DiskQueue({ name: 'q', choose }, 100);
    queue.add(new Buf(), 4, 5);
    queue.start(rotation);
    expect(seen).toEqual([7, 2, 0, 5, 14_500]);
  });

  test('a queue with no rule is refused, and each built-in one has a rule', () => {
    expect(() => new DiskQueue({ name: 'q', chose() {} }, 9)).toThrow('named place or choose; it has only "chose"');
    for (const discipline of Object.values(DISCIPLINES)) expect(new DiskQueue(discipline, 9).start()).toBeUndefined();
  });
});

test.each([1024, 8192])('with blocks of %i bytes, the cache and physio count in those', (bsize) => {
  const system = new Simulation();
  const bio = new BlockLayer(system, { nbuf: 4, bsize });
  const seen = [];
  bio.bdevsw[0] = {
    strategy(bp) {
      seen.push([bp.b_blkno, bytesWithin(bp, 10, bsize), bp.b_un.b_addr]);
      bio.biodone(bp);
    },
  };
  system.spawn('p', function* () {
    const bp = yield* bio.breada(0, 8, 9);
    expect(bp.b_data).toHaveLength(bsize);
    yield* new RawIo(bio).physread(0, makeUio(system.userSpace(0o200000, 0o200000), 9 * bsize, [0, 2 * bsize]));
  });
  system.run();
  expect(seen).toEqual([
    [8, bsize, 0],
    [9, bsize, bsize],
    [9, bsize, 0o200000],
  ]);
});

describe("a user's slip is named", () => {
  test.each([
    [{ nbufs: 8 }, 'not "nbufs"'],
    [{ bsize: 1000 }, 'bsize is 512, 1024'],
    [{ replace: 'lfu' }, 'replace is lru, fifo'],
    [{ replace: { name: 'x', choose() {} } }, 'needs a function named victim'],
    [{ readahead: { name: 'x', plan: [] } }, 'plan of read-ahead "x" must be a function'],
  ])('options %j', (options, message) => expect(() => new Fixture(options)).toThrow(message));

  test.each([
    ['bread', ({ bio }) => bio.bread(0, 1).b_data[0]],
    ['getblk', ({ bio }) => bio.brelse(bio.getblk(0, 1))],
    ['breada', ({ bio }) => bio.breada(0, 1, 2)],
    ['bwrite', ({ bio }, bp) => bio.bwrite(bp)],
    ['biowait', ({ bio }, bp) => bio.biowait(bp)],
    ['delay', ({ system }) => system.delay(5)],
    ['physread', ({ raw, space }) => raw.physread(0, makeUio(space, 0, [0, 512]))],
    [
      'sleep',
      ({ system }, bp) => {
        while (bp) system.sleep(bp, 0, 'x');
      },
    ],
  ])('%s without yield*', (name, slip) => {
    const body = function* (fixture) {
      slip(fixture, yield* fixture.bio.getblk(0, 9));
    };
    expect(() => run({}, body)).toThrow(`${name} was called without yield* by process "p1"`);
  });

  test('a minphys that cuts a block in two', () => {
    const cut = (bp) => (bp.b_bcount = Math.min(bp.b_bcount, 1000));
    const read = (length) => (f) => f.raw.physio(f.strategy, null, 0, B_READ, cut, makeUio(f.space, 0, [0, length]));
    expect(() => run({}, read(2048))).toThrow('broken rule "minphys"');
    expect(run({}, read(600)).result).toBe(0);
  });

  test.each(['at once', 'later'])('a b_iodone that is not restored, and calls biodone %s', (when) => {
    const fixture = new Fixture();
    const { bio, system } = fixture;
    bio.bdevsw[2] = {
      strategy(bp) {
        bp.b_iodone = (done) => (when === 'later' ? system.after(1, () => bio.biodone(done)) : bio.biodone(done));
        bio.strategy(bp, fixture.strategy);
      },
    };
    expect(() => fixture.run(() => bio.bread(2 << 8, 1))).toThrow('broken rule "b_iodone not restored"');
  });
});
