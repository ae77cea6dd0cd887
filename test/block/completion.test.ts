import { describe, expect, test } from 'vitest';
import * as block from '../../src/block/index.ts';
import { BLOCKS, Fixture, run, USER_MEMORY } from './fixture.ts';

const { B_ASYNC, B_BUSY, B_DONE, B_ERROR, B_PHYS, B_READ, Buf, EIO, ENXIO, makeUio } = block;

/** A transfer of one block with a buf of the caller's own. */
function ownBuf(fixture, members = {}) {
  const bp = Object.assign(
    new Buf(),
    { b_flags: B_BUSY | B_READ, b_dev: 0, b_bcount: 512, b_addr: USER_MEMORY },
    members,
  );
  fixture.bio.strategy(bp);
  fixture.system.run();
  return bp;
}

describe('Solaris biodone(9F)', () => {
  const solaris = () => new Fixture({ profile: 'solaris' });

  test('it sets B_DONE', () => {
    expect(ownBuf(solaris()).b_flags & B_DONE).toBe(B_DONE);
  });

  test('it wakes every process that waits for the transfer', () => {
    const fixture = solaris();
    const bp = Object.assign(new Buf(), { b_flags: B_BUSY | B_READ, b_dev: 0, b_bcount: 512 });
    const woken = [];
    const waiter = function* ({ bio, system }) {
      yield* bio.biowait(bp);
      woken.push(system.now);
    };
    fixture.bio.strategy(bp);
    fixture.run(waiter, waiter);
    expect(woken).toEqual([10, 10]);
  });

  test('it releases the buffer only if the transfer is asynchronous', () => {
    const { bio } = run({ profile: 'solaris' }, ({ bio }) => bio.breada(0, 4, 5));
    expect(bio.buffers.filter((bp) => bp.b_flags & B_BUSY).map((bp) => bp.b_blkno)).toEqual([4]);
  });

  test.each([
    ['strategy', (done) => done()],
    ['an interrupt', (done, { system }) => system.after(5, done)],
    ['a process', (done, { system }) => system.spawn('helper', () => [done()].values())],
  ])('it may be called from %s', (_, when) => {
    const fixture = solaris();
    fixture.bio.bdevsw[0] = { strategy: (bp) => when(() => fixture.bio.biodone(bp), fixture) };
    expect(fixture.run(({ bio }) => bio.bread(0, 1)).b_flags & B_DONE).toBe(B_DONE);
  });

  test('with b_iodone set it calls that and does nothing else', () => {
    const calls = [];
    const { result, bio } = run({ profile: 'solaris' }, function* ({ bio }) {
      const bp = yield* bio.getblk(0, 3);
      bp.b_iodone = (given) => calls.push(given);
      bio.bawrite(bp);
      return bp;
    });
    expect(calls).toEqual([result]);
    expect([result.b_flags & (B_DONE | B_BUSY | B_ASYNC), bio.freeList.length]).toEqual([B_BUSY | B_ASYNC, 14]);
    expect(result.b_iodone).not.toBeNull();
  });

  test('a driver saves b_iodone, and restores it before it calls biodone in turn', () => {
    const fixture = solaris();
    const order = [];
    const inverting = (bp) => {
      const saved = bp.b_iodone;
      bp.b_iodone = (done) => {
        order.push('driver');
        done.b_iodone = saved;
        fixture.system.after(5, () => fixture.bio.biodone(done));
      };
      fixture.bio.strategy(bp, fixture.strategy);
    };
    fixture.bio.bdevsw[0] = { strategy: inverting };
    ownBuf(fixture, { b_iodone: () => order.push('owner') });
    fixture.run((b) => b.touch(3));
    expect([order, fixture.system.now]).toEqual([['driver', 'owner', 'driver'], 30]);
  });

  test('a read at exactly the end of the device is end of file: b_resid is b_bcount, with no error', () => {
    const bp = ownBuf(solaris(), { b_blkno: BLOCKS });
    expect([bp.b_resid, bp.b_flags & (B_ERROR | B_DONE)]).toEqual([512, B_DONE]);
  });

  test.each([
    ['a write at the end', { b_blkno: BLOCKS, b_flags: B_BUSY }],
    ['a read beyond the end', { b_blkno: BLOCKS + 1 }],
    ['a block below 0', { b_blkno: -1 }],
  ])('%s is ENXIO, and is complete all the same', (_, members) => {
    const bp = ownBuf(solaris(), members);
    expect([bp.b_error, bp.b_flags & (B_ERROR | B_DONE)]).toEqual([ENXIO, B_ERROR | B_DONE]);
  });

  test('after biodone the driver may not refer to the buf', () => {
    const fixture = solaris();
    const kept = [];
    fixture.bio.bdevsw[0] = { strategy: (bp) => kept.push(bp) && fixture.strategy(bp) };
    fixture.run((b) => b.touch(1));
    expect(() => kept[0].b_flags).toThrow('use after biodone');
  });
});

describe('Tru64 buf(9s)', () => {
  const tru64 = () => new Fixture({ profile: 'tru64' });

  test('a buf has every member', () => {
    const members =
      'b_flags b_forw b_back av_forw av_back b_bcount b_error b_dev b_addr b_lblkno b_blkno b_resid b_iodone b_proc';
    expect(Object.keys(new Buf())).toEqual(expect.arrayContaining(members.split(' ')));
  });

  test('b_dev, b_blkno, b_lblkno, b_bcount, the address and b_proc describe the request', () => {
    const { requests, result } = run({}, ({ bio }) => bio.bread(0o402, 6));
    expect(requests).toMatchObject([
      { b_dev: 0o402, b_blkno: 6, b_lblkno: 6, b_bcount: 512, b_addr: result.b_addr, b_proc: { pid: 1 } },
    ]);
  });

  test('b_lblkno is the place in the file, and b_blkno the place on the disk', () => {
    expect(run({}, ({ bio }) => new block.ReadAhead(bio).read(0, 2, 40)).result).toMatchObject({
      b_lblkno: 2,
      b_blkno: 40,
    });
  });

  test('b_forw and b_back are a hash chain', () => {
    const { bio } = run({ nbuf: 60 }, (b) => b.touch(...Array.from({ length: 60 }, (_, n) => (n * n) % 97)));
    const chained = bio.buffers.filter((bp) => bp.b_forw);
    expect(chained.length).toBeGreaterThan(0);
    for (const bp of chained) expect(bp.b_forw.b_back).toBe(bp);
  });

  test('a driver may use them only in a buf that is not from the cache', () => {
    const fixture = tru64();
    fixture.bio.bdevsw[0] = { strategy: (bp) => fixture.strategy(Object.assign(bp, { b_forw: null })) };
    expect(ownBuf(fixture).b_flags & B_DONE).toBe(B_DONE);
    expect(() => fixture.run((b) => b.touch(1))).toThrow('hash links');
  });

  test('av_forw and av_back give the place on the free list while B_BUSY is clear', () => {
    const { bio, result } = run({}, ({ bio }) => bio.bread(0, 1));
    const [first, second] = bio.freeList;
    expect([first.av_forw, second.av_back, result.av_forw]).toEqual([second, first, null]);
  });

  test('B_READ is set for a read and clear for a write, and B_DONE is clear on the way to strategy', () => {
    const { requests } = run({}, function* ({ bio }) {
      yield* bio.bwrite(yield* bio.bread(0, 1));
    });
    expect(requests.map(({ b_flags }) => b_flags)).toEqual([B_BUSY | B_READ, B_BUSY]);
  });

  test('B_ERROR says that the transfer failed, b_error why, and b_resid how much was not moved', () => {
    const fixture = tru64();
    expect(ownBuf(fixture, { b_blkno: 500 })).toMatchObject({ b_error: ENXIO, b_resid: 512 });
    expect(fixture.bio.geterror(Object.assign(new Buf(), { b_flags: B_ERROR }))).toBe(EIO);
  });

  test("B_PHYS says that the data is in the user's address space", () => {
    const { requests } = run({}, function* (b) {
      yield* b.touch(1);
      yield* b.raw.transfer(0, B_READ, makeUio(b.space, 0, [0, 512]));
    });
    expect(requests.map(({ b_flags, b_addr }) => [b_flags & B_PHYS, b_addr])).toEqual([
      [0, 0],
      [B_PHYS, USER_MEMORY],
    ]);
  });

  test('there is no B_CALL: b_iodone alone says that there is a routine', () => {
    let calls = 0;
    ownBuf(tru64(), { b_iodone: () => calls++ });
    expect([calls, 'B_CALL' in block]).toEqual([1, false]);
  });

  test('iodone clears b_iodone before it calls it, so a buf that is reused must have it set again', () => {
    const fixture = tru64();
    const seen = [];
    const bp = ownBuf(fixture, { b_iodone: (given) => seen.push(given.b_iodone) });
    fixture.bio.strategy(bp);
    fixture.system.run();
    expect([seen, bp.b_flags & B_DONE]).toEqual([[null], B_DONE]);
  });
});
