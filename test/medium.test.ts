import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CHUNK_BYTES } from '../src/media/chunks.ts';
import { beginsWith, imageOfChunks, usedChunks, wholeImage } from '../src/media/contents.ts';
import { Medium } from '../src/media/medium.ts';

/** Not a whole number of chunks, as an RP06 is not. */
const SIZE = 5 * CHUNK_BYTES + 1024;

const mediumOf = (image, size = SIZE) => new Medium({ base: { name: 'pack', size, readOnly: false, image } });
const same = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0;

const step = fc.oneof(
  { weight: 5, arbitrary: fc.record({ offset: fc.nat(SIZE), length: fc.nat(6000), value: fc.nat(2) }) },
  fc.constant('save'),
  fc.record({ back: fc.nat() }),
);

test('a medium, its saved states and its listener agree with plain arrays, and its image is never written', () => {
  const property = fc.property(fc.nat(SIZE + 999), fc.array(step, { maxLength: 25 }), (length, steps) => {
    const image = Uint8Array.from({ length }, (_, index) => (index >> 13 === 1 ? 0 : index % 251));
    const pristine = image.slice();
    const medium = mediumOf(image);
    const model = new Uint8Array(SIZE);
    model.set(image.subarray(0, SIZE));
    const file = model.slice();
    medium.listener = { written: (offset, bytes) => file.set(bytes, offset) };
    const states = [[medium.save(), model.slice()]];
    for (const each of steps) {
      if (each === 'save') states.push([medium.save(), model.slice()]);
      else if ('back' in each) {
        const [state, bytes] = states[each.back % states.length];
        medium.pauseListener();
        medium.restore(state);
        medium.resumeListener();
        model.set(bytes);
      } else {
        const { offset, value } = each;
        const bytes = new Uint8Array(Math.min(each.length, SIZE - offset)).fill(value);
        medium.write(offset, bytes);
        model.set(bytes, offset);
        expect(same(medium.subarray(offset >> 1, offset + 700), model.subarray(offset >> 1, offset + 700))).toBe(true);
      }
    }
    const sparse = imageOfChunks(usedChunks(medium), SIZE).subarray(0, SIZE);
    expect([medium.toBytes(), file, sparse].map((bytes) => same(bytes, model))).toEqual([true, true, true]);
    expect(states.filter(([state, bytes]) => !same(wholeImage(state), bytes))).toEqual([]);
    expect(same(image, pristine)).toBe(true);
  });
  fc.assert(property, { seed: 14, numRuns: 60 });
});

test('a medium of any size reads only what is wanted, and keeps only what is written', () => {
  let read = 0;
  const subarray = (start, end) => {
    read += end - start;
    return new Uint8Array(end - start).fill(7);
  };
  const medium = mediumOf({ length: 2 ** 31, subarray }, 2 ** 31);
  expect([medium.save().changes.size, read]).toEqual([0, 0]);
  expect([medium.block(4_000_000)[0], read]).toEqual([7, 512]);
  medium.write(2 ** 30, Uint8Array.of(1));
  const first = medium.save();
  medium.write(0, Uint8Array.of(2));
  const second = medium.save();
  expect([first.changes.size, second.changes.size, read]).toEqual([1, 2, 512 + 2 * CHUNK_BYTES]);
  expect(second.changes.get(2 ** 30 / CHUNK_BYTES)).toBe(first.changes.get(2 ** 30 / CHUNK_BYTES));
});

test('one medium begins with another just when their bytes say so', () => {
  const bytes = fc.array(fc.nat(SIZE - 1), { maxLength: 2 });
  const property = fc.property(bytes, bytes, fc.nat(SIZE), fc.nat(SIZE), (first, second, cut, otherCut) => {
    const image = new Uint8Array(SIZE).fill(7, 5000, 9000);
    const tape = new Medium({ base: mediumOf(image).base, end: SIZE });
    for (const offset of first) tape.write(offset, Uint8Array.of(1));
    const before = tape.save();
    for (const offset of second) tape.write(offset, Uint8Array.of(2));
    const earlier = { ...before, end: cut };
    const later = { ...tape.save(), end: otherCut };
    const copy = { ...mediumOf(wholeImage(later)).save(), end: otherCut };
    const expected = same(wholeImage(later).subarray(0, cut), wholeImage(earlier));
    expect([beginsWith(later, earlier), beginsWith(copy, earlier)]).toEqual([expected, expected]);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});
