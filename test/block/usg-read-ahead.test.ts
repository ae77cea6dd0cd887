// What the UNIX Program Description of 1976 (section BIO01) says of read-ahead.
import { expect, test } from 'vitest';
import { B_ASYNC, B_BUSY, EIO, ReadAhead } from '../../src/block/index.ts';
import { Fixture, run } from './fixture.ts';

const reading = (...blocks: number[]) =>
  function* ({ bio }) {
    const file = new ReadAhead(bio);
    for (const block of blocks) bio.brelse(yield* file.read(0, block));
  };

test('every read is of a whole block, so a second look at it needs none', () => {
  const { requests } = run({}, (b) => b.touch(4, 4));
  expect(requests.map(({ b_bcount }) => b_bcount)).toEqual([512]);
});

test('one request starts two reads, the wanted block first', () => {
  expect(run({}, ({ bio }) => bio.breada(0, 4, 9)).traffic).toBe('r4 r9');
});

test('the wanted block is awaited, as by bread, and the next is not', () => {
  run({}, function* ({ bio, system }) {
    const bp = yield* bio.breada(0, 4, 5);
    expect([bp.b_data[0], system.now]).toEqual([4, 10]);
  });
});

test('the read-ahead buffer is B_ASYNC, and returns to the pool by itself', () => {
  const { requests, bio } = run({}, ({ bio }) => bio.breada(0, 4, 5));
  expect(requests.map(({ b_flags }) => b_flags & B_ASYNC)).toEqual([0, B_ASYNC]);
  expect(bio.freeList.at(-1)).toMatchObject({ b_blkno: 5 });
  expect(bio.freeList.at(-1).b_flags & (B_BUSY | B_ASYNC)).toBe(0);
});

test('a read-ahead that finishes in time spares the reader all waiting', () => {
  const { result } = run({}, function* (b) {
    b.bio.brelse(yield* b.bio.breada(0, 4, 5));
    yield* b.system.delay(30);
    yield* b.touch(5);
    return b.system.now;
  });
  expect(result).toBe(40);
});

test('incore says whether a block is in memory', () => {
  const { bio } = run({}, (b) => b.touch(4));
  expect([bio.incore(0, 4), bio.incore(0, 5), bio.incore(256, 4)]).toEqual([true, false, false]);
});

test('a wanted block that is in core is not read', () => {
  const { traffic } = run({}, function* (b) {
    yield* b.touch(4);
    yield* b.bio.breada(0, 4, 5);
  });
  expect(traffic).toBe('r4 r5');
});

test('a next block that is in core is not read', () => {
  const { traffic } = run({}, function* (b) {
    yield* b.touch(5);
    yield* b.bio.breada(0, 4, 5);
  });
  expect(traffic).toBe('r5 r4');
});

test('a block that waits in the device queue is not read again, whether wanted or next', () => {
  const { traffic } = run(
    {},
    (b) => b.touch(4),
    (b) => b.touch(5),
    ({ bio }) => bio.breada(0, 4, 5),
  );
  expect(traffic).toBe('r4 r5');
});

test('read-ahead goes on for as long as reading is sequential', () => {
  expect(run({}, reading(0, 1, 2, 3)).traffic).toBe('r0 r1 r2 r3 r4');
});

test('it stops at the first jump', () => {
  expect(run({}, reading(0, 50, 20)).traffic).toBe('r0 r1 r50 r20');
});

test('it starts again when reading is sequential again', () => {
  expect(run({}, reading(50, 51, 52)).traffic).toBe('r50 r51 r52 r53');
});

test('the level above decides, and says which block is next', () => {
  expect(run({}, ({ bio }) => new ReadAhead(bio).read(0, 0, 30, 33)).traffic).toBe('r30 r33');
  expect(run({}, ({ bio }) => new ReadAhead(bio).read(0, 0, 30, 0)).traffic).toBe('r30');
});

test('raflg is 1 at first, and 0 turns read-ahead off on all devices', () => {
  const fixture = new Fixture();
  expect(fixture.bio.settings.raflg).toBe(1);
  fixture.bio.configure({ raflg: 0 });
  fixture.run(reading(0, 1), ({ bio }) => bio.breada(256, 70, 71));
  expect(fixture.traffic).toBe('r0 r70 r1');
});

test('an error reaches the caller through u_error, and the buffer still comes back', () => {
  const fixture = new Fixture();
  fixture.bad.add(4);
  fixture.run(function* ({ bio, system }) {
    bio.brelse(yield* bio.breada(0, 4, 5));
    expect(system.curproc.u_error).toBe(EIO);
  });
});

test('a failed read-ahead disturbs nobody, and the block is read afresh when it is wanted', () => {
  const fixture = new Fixture();
  fixture.bad.add(5);
  fixture.system.after(25, () => fixture.bad.clear());
  fixture.run(function* ({ bio, system }) {
    bio.brelse(yield* bio.breada(0, 4, 5));
    expect([(yield* bio.bread(0, 5)).b_data[0], system.curproc.u_error]).toEqual([5, 0]);
  });
  expect(fixture.traffic).toBe('r4 r5 r5');
});

test('under v7 it begins only with the second block', () => {
  expect(run({ profile: 'v7' }, reading(0)).traffic).toBe('r0');
  expect(run({ profile: 'v7' }, reading(0, 1)).traffic).toBe('r0 r1 r2');
});
