// SIMH's .tap files, built here byte by byte with none of the product's code.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Tu10 } from '../../src/devices/tm/tu10.ts';
import { blockAfter, blockBefore, framed, readerOf, surveyOf } from '../../src/formats/tape-image.ts';
import { rounds } from '../support/rounds.ts';
import { streamOf } from './support.ts';

const long = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
const [ERASED, END_OF_MEDIUM, BAD] = [long(0xfffffffe), long(0xffffffff), 2 ** 31];

function bytesOf({ data, bad = false }) {
  const length = long(data.length + (bad ? BAD : 0));
  return data.length === 0 ? length : Buffer.concat([length, data, Buffer.alloc(data.length % 2), length]);
}

/** An odd number of words of erased tape begins with half a marker. */
const erased = (words: number) =>
  Buffer.concat([Buffer.alloc(words % 2 ? 2 : 0, 0xff), ...Array(words >> 1).fill(ERASED)]);

// Data that looks like lengths and markers is the hardest.
const data = fc
  .array(fc.constantFrom(0, 0, 2, 0xfe, 0xff, 0xff, 0x80), { maxLength: 24 })
  .map((bytes) => Buffer.from(bytes));
const block = fc
  .record({ data, bad: fc.boolean(), gap: fc.constantFrom(0, 0, 0, 2, 3, 8) })
  .map((each) => ({ ...each, bad: each.bad && each.data.length > 0 }));
const blocks = fc.array(block, { maxLength: 12 });

const imageOf = (list) => Buffer.concat(list.flatMap((each) => [erased(each.gap ?? 0), bytesOf(each)]));
const contentsOf = (list) => list.map(({ data, bad = false }) => ({ data, bad }));
const found = (image, { data, length, bad }) => ({ data: Buffer.from(image.subarray(data, data + length)), bad });

function readForwards(image) {
  const read = [];
  for (let offset = 0; ; ) {
    const next = blockAfter(readerOf(image), offset);
    if ('at' in next) return { read, offset, end: next };
    read.push(found(image, next));
    offset = next.end;
  }
}

function readBackwards(image, offset: number) {
  const read = [];
  for (let each = blockBefore(readerOf(image), offset); each; each = blockBefore(readerOf(image), each.start))
    read.unshift(found(image, each));
  return read;
}

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 15, numRuns: rounds(200) });

test('a record is framed as SIMH frames it, whether its length is odd or even', () => {
  holds(data, (bytes) => void expect(Buffer.from(framed(bytes))).toEqual(bytesOf({ data: bytes })));
});

test('a tape reads the same from either end, over erased tape and bad records', () => {
  const endings = fc.constantFrom(Buffer.of(), ERASED, END_OF_MEDIUM, Buffer.concat([END_OF_MEDIUM, long(5)]));
  holds(blocks, endings, (list, ending) => {
    const image = Buffer.concat([imageOf(list), ending]);
    const { read, offset, end } = readForwards(image);
    expect([read, readBackwards(image, offset), end.flaw]).toEqual([contentsOf(list), contentsOf(list), undefined]);
    const records = list.filter(({ data }) => data.length > 0);
    expect(surveyOf(image)).toEqual({
      bytes: records.reduce((sum, { data }) => sum + data.length, 0),
      records: records.length,
      marks: list.length - records.length,
      flaw: undefined,
    });
  });
});

const record = data.filter(({ length }) => length > 0).map((bytes) => bytesOf({ data: bytes }));

function expectFlaw(list, rest: Uint8Array, flaw: RegExp) {
  const sound = imageOf(list);
  const image = Buffer.concat([sound, rest]);
  const file = list.filter(({ data }) => data.length === 0).length;
  const number = list.length - 1 - list.findLastIndex(({ data }) => data.length === 0);
  expect(readForwards(image).read).toEqual(contentsOf(list));
  expect(surveyOf(image).flaw).toContain(`byte ${sound.length} (file ${file}, record ${number}): `);
  expect(surveyOf(image).flaw).toMatch(flaw);
}

test('a torn record ends what can be read, and its place is named', () => {
  holds(blocks, record, fc.nat(), (list, whole, cut) =>
    expectFlaw(list, whole.subarray(0, 1 + (cut % (whole.length - 1))), /the file ends within/),
  );
});

test('so does one whose lengths disagree, whatever follows it', () => {
  holds(blocks, record, fc.integer({ min: 1, max: 255 }), blocks, (list, whole, change, after) => {
    const spoilt = Buffer.concat([whole, imageOf(after)]);
    spoilt[whole.length - 4] ^= change;
    expectFlaw(list, spoilt, /two lengths disagree/);
  });
});

test('any bytes at all read backwards as far as they read forwards', () => {
  holds(blocks, fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 0x80, 0xfe, 0xff))), (list, changes) => {
    const image = imageOf(list);
    for (const [at, byte] of changes) image[at % image.length] = byte;
    const { read, offset } = readForwards(image);
    expect(readBackwards(image, offset)).toEqual(read);
  });
});

test('writing anywhere keeps what is before, erases what it touches, and leaves the rest sound', () => {
  holds(blocks, fc.array(fc.tuple(fc.nat(), data), { maxLength: 6 }), (list, writes) => {
    const drive = new Tu10('tm', 0);
    drive.load(streamOf('tape', imageOf(list)));
    for (const [place, bytes] of writes) {
      const before = readForwards(drive.medium).read;
      const index = place % (before.length + 1);
      while (drive.index > index) drive.passBackwards(drive.previous);
      while (drive.index < index) drive.passForwards(drive.next);
      expect(drive.write(bytes, false)).toBe(true);
      const { read, offset, end } = readForwards(drive.medium);
      const kept = read.length - index - 1;
      expect(read).toEqual([
        ...before.slice(0, index),
        { data: bytes, bad: false },
        ...before.slice(before.length - kept),
      ]);
      expect([end.flaw, readBackwards(drive.medium, offset)]).toEqual([undefined, read]);
      // No more is lost than the new block lies over, with room for a marker after it.
      const lost = before.slice(index, before.length - kept);
      expect(imageOf(lost.slice(0, -1)).length).toBeLessThan(bytesOf({ data: bytes }).length + 4);
    }
  });
});

test("the host's file is sound wherever a write to it is cut short", () => {
  holds(blocks, fc.nat(), data, (list, place, bytes) => {
    let file = imageOf(list);
    const drive = new Tu10('tm', 0);
    drive.load(streamOf('tape', file));
    drive.medium.listener = {
      resized: (length) => (file = file.subarray(0, length)),
      written(offset, part) {
        const upTo = (count) =>
          Buffer.concat([file.subarray(0, offset), part.subarray(0, count), file.subarray(offset + count)]);
        for (let count = 4; count <= part.length; count++) expect(surveyOf(upTo(count)).flaw).toBeUndefined();
        file = upTo(part.length);
      },
    };
    while (drive.index < place % (list.length + 1)) drive.passForwards(drive.next);
    drive.write(bytes, false);
    expect(file).toEqual(Buffer.from(drive.medium.toBytes()));
  });
});
