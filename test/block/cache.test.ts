import { describe, expect, test } from 'vitest';
import { B_DELWRI, B_TAPE, BlockLayer, Buf, EIO, NODEV, Simulation } from '../../src/block/index.ts';
import { Fixture, run } from './fixture.ts';

describe('getblk', () => {
  test('case 1: a free buffer that holds the block is taken as it is', () => {
    expect(run({}, (b) => b.touch(5, 5)).traffic).toBe('r5');
  });

  test('case 2: a busy buffer is waited for, and the block is read once', () => {
    const { traffic, bio } = run(
      {},
      (b) => b.touch(5),
      (b) => b.touch(5),
    );
    expect([traffic, bio.counts['bio.hit']]).toEqual(['r5', 1]);
  });

  test('case 3: with no buffer free it waits for any release', () => {
    expect(run({ nbuf: 2 }, ...[1, 2, 3].map((block) => (b) => b.touch(block))).traffic).toBe('r1 r2 r3');
  });

  test('case 4: one miss launches every dirty buffer ahead of the first clean one', () => {
    const { traffic } = run({ nbuf: 3 }, function* (b) {
      yield* b.dirty(1);
      yield* b.dirty(2);
      yield* b.touch(3, 4);
    });
    expect(traffic).toBe('r3 w1 w2 r4');
  });

  test('case 5: the least recently used buffer is the one reused', () => {
    expect(run({ nbuf: 3 }, (b) => b.touch(1, 2, 3, 1, 4, 1, 2)).traffic).toBe('r1 r2 r3 r4 r2');
  });

  test('NODEV gives a different scratch buffer each time', () => {
    run({}, function* ({ bio }) {
      expect(yield* bio.getblk(NODEV)).not.toBe(yield* bio.getblk(NODEV));
    });
  });
});

describe('writing', () => {
  test.each([
    ['bwrite', 10, 'w7'],
    ['bawrite', 0, 'w7'],
    ['bdwrite', 0, ''],
  ])('%s returns after %i units, with the traffic %j', (how, time, traffic) => {
    const fixture = run({}, function* ({ bio, system }) {
      yield* bio[how](yield* bio.getblk(0, 7)) ?? [];
      return system.now;
    });
    expect([fixture.result, fixture.traffic, fixture.bio.freeList.length]).toEqual([time, traffic, 15]);
  });

  test("binval forgets a device's clean blocks, and keeps its dirty ones to be written", () => {
    const { traffic, disk } = run({}, function* (b) {
      yield* b.touch(5);
      yield* b.dirty(9);
      b.bio.binval(0);
      yield* b.touch(5, 9);
      b.bio.bflush();
    });
    expect([traffic, disk[9 * 512]]).toEqual(['r5 r5 w9', 0xee]);
  });

  test('bflush writes the dirty buffers of one device, oldest first, and does not wait', () => {
    const { traffic, result, disk, bio } = run({}, function* (b) {
      yield* b.dirty(9);
      b.bio.bdwrite(yield* b.bio.getblk(256, 8));
      yield* b.dirty(3);
      b.bio.bflush(0);
      return b.system.now;
    });
    expect([traffic, result, disk[9 * 512]]).toEqual(['w9 w3', 0, 0xee]);
    expect(bio.buffers.filter((bp) => bp.b_flags & B_DELWRI).length).toBe(1);
  });

  test('a tape gets no delayed writes', () => {
    const fixture = new Fixture();
    fixture.bio.bdevsw[0] = { strategy: fixture.strategy, flags: B_TAPE };
    fixture.run((b) => b.dirty(1));
    expect(fixture.traffic).toBe('w1');
  });

  test.each([
    ['v6', 15 - 1],
    ['v7', 0],
  ])('under %s a written delayed buffer goes to place %i of the free list', (profile, place) => {
    const { bio } = run({ profile }, function* (b) {
      yield* b.dirty(4);
      b.bio.bflush();
    });
    expect(bio.freeList.findIndex((bp) => bp.b_dev === 0)).toBe(place);
  });

  test('a failed bwrite is reported, and a failed delayed write is lost in silence', () => {
    const fixture = new Fixture();
    fixture.bad = new Set([1, 2]);
    fixture.run(function* (b) {
      yield* b.dirty(1);
      b.bio.bflush();
      yield* b.system.delay(50);
      expect([b.system.curproc.u_error, b.bio.incore(0, 1)]).toEqual([0, false]);
      expect(yield* b.bio.bwrite(yield* b.bio.getblk(0, 2))).toBe(EIO);
    });
  });

  test('clrbuf makes zeros', () => {
    run({}, function* ({ bio }) {
      const bp = yield* bio.bread(0, 9);
      bio.clrbuf(bp);
      expect(new Set(bp.b_data)).toEqual(new Set([0]));
    });
  });
});

describe('a broken rule stops the run, and names itself and the buffer', () => {
  const withDriver = (strategy) => () =>
    run({}, function* (b) {
      b.bio.bdevsw[0] = { strategy: (bp) => strategy(bp, b.bio) };
      yield* b.touch(7);
    });

  test.each([
    ['use after biodone', (bp, bio) => [bio.biodone(bp), bp.b_resid]],
    ['completed twice', (bp, bio) => [bio.biodone(bp), bio.biodone(bp)]],
    ['hash links', (bp) => bp.b_forw],
    ['hash links', (bp) => (bp.b_back = null)],
    ['cache identity', (bp) => (bp.b_blkno += 100)],
    ['transfer in progress', (bp, bio) => bio.brelse(bp)],
  ])('%s', (rule, strategy) => {
    expect(withDriver(strategy)).toThrow(`broken rule "${rule}" on buffer 0 (dev 0/0, block 7)`);
  });

  test.each(['brelse', 'bawrite', 'bdwrite'])('released twice, by %s', (second) => {
    const twice = function* ({ bio }) {
      const bp = yield* bio.bread(0, 7);
      bio.brelse(bp);
      bio[second](bp);
    };
    expect(() => run({}, twice)).toThrow('broken rule "released twice" on buffer 0 (dev 0/0, block 7)');
  });

  test('a buf from elsewhere, and a device with no driver', () => {
    expect(() => new Fixture().bio.brelse(new Buf('mine'))).toThrow('"not a cache buffer" on mine');
    expect(() => run({}, ({ bio }) => bio.bread(5 << 8, 1))).toThrow('"no such driver"');
  });
});

test('when every process sleeps for good, the run says who waits for what', () => {
  const both = (first: number, second: number) =>
    function* ({ bio }) {
      yield* bio.bread(0, first);
      yield* bio.bread(0, second);
    };
  expect(() => run({}, both(1, 2), both(2, 1))).toThrow(
    'process 1 (p1) waits for buffer 1 (dev 0/0, block 2) in getblk, held by process 2',
  );
});

test.each([
  [{ profile: 'linux' }, 'profile is v6, v7, netbsd, dragonfly, solaris or tru64, not "linux"'],
  [{ nbuf: 1 }, 'nbuf is 2 to 2048'],
  [{ nbuf: 1e9 }, 'nbuf is 2 to 2048'],
  [{ maxphys: 1000 }, 'a positive multiple of 512'],
  [{ maxphys: 0 }, 'a positive multiple of 512'],
  [{ raflg: 2 }, 'raflg is 0 or 1'],
])('%j is refused, with what is allowed', (options, message) => {
  expect(() => new BlockLayer(new Simulation(), options)).toThrow(message);
});
