import { describe, expect, test } from 'vitest';
import { B_BUSY, B_PHYS, B_RAW, B_READ, B_WRITE, Buf, EFAULT, EFAULT_V6, EIO, makeUio } from '../../src/block/index.ts';
import { BLOCKS, Fixture, USER_MEMORY } from './fixture.ts';

const upTo = (bytes: number) => (bp) => (bp.b_bcount = Math.min(bp.b_bcount, bytes));
const pieces = ({ requests }) => requests.map(({ b_blkno, b_bcount }) => `${b_blkno}:${b_bcount}`).join(' ');

function physio({ block = 10, segments = [[0, 2560]], bp = null, rw = B_READ, dev = 0, prepare = (_) => {} } = {}) {
  const fixture = new Fixture();
  prepare(fixture);
  const uio = makeUio(fixture.space, block * 512, ...segments);
  let returnedAt = 0;
  const error = fixture.run(function* ({ raw, strategy, system }) {
    const result = yield* raw.physio(strategy, bp, dev, rw, upTo(1024), uio);
    returnedAt = system.now;
    return result;
  });
  return Object.assign(fixture, { uio, error, returnedAt, user: fixture.system.memory.bytes.subarray(USER_MEMORY) });
}

describe('NetBSD physio(9)', () => {
  test('strategy is called once or more, for pieces as large as minphys allows', () => {
    expect(pieces(physio())).toBe('10:1024 12:1024 14:512');
  });

  test("the data goes straight to the process's memory, and not through the cache", () => {
    const { user, bio } = physio();
    expect([user[0], user[2559], user[2560], bio.incore(0, 10)]).toEqual([10, 14, 0, false]);
  });

  test('the uio describes the whole transfer, in several segments', () => {
    const fixture = physio({
      segments: [
        [4096, 512],
        [9, 0],
        [0, 1536],
      ],
    });
    expect([pieces(fixture), fixture.user[4096], fixture.user[0]]).toEqual(['10:512 11:1024 13:512', 10, 11]);
    expect(fixture.uio).toMatchObject({ uio_offset: 14 * 512, uio_resid: 0 });
  });

  test('the memory is locked around each piece', () => {
    const log = [];
    const prepare = (fixture) => {
      const note = (what) => (base, length) =>
        log.push(`${what} ${base}+${length} at ${fixture.system.now}`) && USER_MEMORY + base;
      Object.assign(fixture.space, { vslock: note('lock'), vsunlock: note('unlock') });
    };
    physio({ segments: [[0, 1536]], prepare });
    expect(log).toEqual(['lock 0+1024 at 0', 'unlock 0+1024 at 10', 'lock 1024+512 at 10', 'unlock 1024+512 at 20']);
  });

  test('it waits for the whole transfer, and gives 0', () => {
    expect(physio()).toMatchObject({ error: 0, returnedAt: 30 });
  });

  test("an error ends it early, and it gives the driver's error", () => {
    const fixture = physio({ prepare: ({ bad }) => bad.add(12) });
    expect([fixture.error, pieces(fixture), fixture.uio.uio_resid]).toEqual([EIO, '10:1024 12:1024', 1536]);
  });

  test('strategy sees B_BUSY, B_PHYS and B_RAW', () => {
    expect(physio().requests[0].b_flags).toBe(B_BUSY | B_PHYS | B_RAW | B_READ);
  });

  test('the buf is busy for the whole transfer, so a second user of it waits', () => {
    const bp = new Buf();
    const from =
      (block) =>
      ({ raw, strategy, space }) =>
        raw.physio(strategy, bp, 0, B_READ, upTo(512), makeUio(space, block * 512, [0, 1024]));
    const fixture = new Fixture();
    fixture.run(from(10), from(50));
    expect([fixture.traffic, bp.b_flags & B_BUSY]).toEqual(['r10 r11 r50 r51', 0]);
  });

  test('with no buf, each caller gets one from a pool', () => {
    const from =
      (block) =>
      ({ raw, strategy, space }) =>
        raw.physio(strategy, null, 0, B_READ, upTo(512), makeUio(space, block * 512, [0, 1024]));
    const fixture = new Fixture();
    fixture.run(from(10), from(50));
    expect(fixture.traffic).toBe('r10 r50 r11 r51');
  });

  test('dev names the device', () => {
    expect(physio({ dev: 0o403 }).requests[0].b_dev).toBe(0o403);
  });

  test('the direction is B_READ or B_WRITE, and nothing else', () => {
    expect(physio({ rw: B_WRITE }).disk[10 * 512]).toBe(0);
    expect(() => physio({ rw: 4 })).toThrow('broken rule "direction"');
  });

  test('a range that the process cannot reach is EFAULT', () => {
    expect(
      physio({
        segments: [
          [0, 512],
          [0o177000, 1024],
        ],
      }),
    ).toMatchObject({ error: EFAULT, requests: [] });
  });

  test('end of file makes the transfer short, and is no error', () => {
    const { error, uio } = physio({ block: BLOCKS - 3 });
    expect([error, uio.uio_resid]).toEqual([0, 1024]);
  });
});

describe('DragonFly physio(9)', () => {
  function through(entry, { block = 10, length = 2560, maxIoSize = undefined, base = 0, bad = -1 } = {}) {
    const fixture = new Fixture({ maxphys: 2048 });
    fixture.bad.add(bad);
    fixture.bio.bdevsw[0] = { strategy: fixture.strategy, maxIoSize };
    const uio = makeUio(fixture.space, block * 512, [base, length]);
    let asleepAs = '';
    fixture.system.after(1, () => (asleepAs = fixture.system.curproc.waitMessage));
    const error = fixture.run(({ raw }) => raw[entry](0, uio));
    return Object.assign(fixture, { error, uio, asleepAs });
  }

  test("physread and physwrite call the device's strategy once or more", () => {
    expect([through('physread').traffic, through('physwrite').traffic]).toEqual(['r10 r14', 'w10 w14']);
  });

  test("a piece is the device's maximum", () => {
    expect(pieces(through('physread', { maxIoSize: 1536 }))).toBe('10:1536 13:1024');
  });

  test('or else MAXPHYS', () => {
    expect(pieces(through('physread'))).toBe('10:2048 14:512');
  });

  test('the caller sleeps as "physstr"', () => {
    expect(through('physread').asleepAs).toBe('physstr');
  });

  test('they wait for the whole transfer and give 0, unless an error comes first', () => {
    expect(through('physread')).toMatchObject({ error: 0, uio: { uio_resid: 0 } });
    expect(through('physread', { bad: 10 })).toMatchObject({ error: EIO, traffic: 'r10' });
  });

  test('a range that the process cannot reach is EFAULT', () => {
    expect(through('physwrite', { base: 0o177000 }).error).toBe(EFAULT);
  });

  test('end of file makes the transfer short', () => {
    expect(through('physread', { block: BLOCKS - 4 })).toMatchObject({ error: 0, uio: { uio_resid: 512 } });
  });
});

describe("V6's physio", () => {
  function raw(profile, base, length, offset = 0) {
    const fixture = new Fixture({ profile, maxphys: 512 });
    const space = { ...fixture.space, dataStart: 0o20000, dataEnd: 0o40000, stackStart: 0o170000 };
    return Object.assign(fixture, {
      error: fixture.run((b) => b.raw.transfer(0, B_READ, makeUio(space, offset, [base, length]))),
    });
  }

  test('it makes one transfer, from the start of the block that holds the offset', () => {
    const fixture = raw('v6', 0o20000, 4096, 1000);
    expect([pieces(fixture), fixture.requests[0].b_flags]).toEqual(['1:4096', B_BUSY | B_PHYS | B_READ]);
  });

  test.each([
    ['an odd address', 0o20001, 512],
    ['an odd count', 0o20000, 511],
    ['a count of 0', 0o20000, 0],
    ['a start in pure text', 0o17000, 1024],
    ['an end at the very top of the data', 0o37000, 512],
    ['a wrap past the top of the stack', 0o177000, 512],
  ])('it refuses %s', (_, base, length) => {
    expect([raw('v6', base, length).error, raw('v7', base, length).error]).toEqual([EFAULT_V6, EFAULT]);
  });

  test('only the netbsd and dragonfly profiles split', () => {
    const counts = ['v6', 'v7', 'netbsd', 'dragonfly', 'solaris', 'tru64'].map(
      (name) => raw(name, 0o170000, 1024).requests.length,
    );
    expect(counts).toEqual([1, 1, 2, 2, 1, 1]);
  });
});
