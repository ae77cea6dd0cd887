import fc from 'fast-check';
import { expect, test } from 'vitest';
import { flatten } from '../src/common/program.ts';
import { parseAbsoluteLoader, writeAbsoluteLoader } from '../src/formats/absolute-loader.ts';
import { PACK_BYTES } from '../src/formats/pack-image.ts';
import { InputError, Pack } from '../src/index.ts';

const SEEDED = { seed: 1170, numRuns: 200 };
const segment = fc.record({ address: fc.nat(0o150000), bytes: fc.uint8Array({ minLength: 1, maxLength: 300 }) });
const memoryOf = ({ segments }) => Buffer.from(flatten(segments, 0, 0o160000));

test('a loader file gives back the program that was written to it', () => {
  const property = fc.property(fc.array(segment), fc.nat(0o77777), (segments, half) => {
    const read = parseAbsoluteLoader(writeAbsoluteLoader({ segments, start: 2 * half }));
    expect(read.start).toBe(2 * half);
    expect(memoryOf(read).equals(memoryOf({ segments }))).toBe(true);
  });
  fc.assert(property, SEEDED);
});

test('a loader file with a wrong bit, or cut short, is refused', () => {
  const property = fc.property(segment, fc.nat(), fc.nat(7), (one, place, bit) => {
    const tape = writeAbsoluteLoader({ segments: [one], start: 0 });
    const data = tape.indexOf(1) + 6 + (place % one.bytes.length);
    expect(() => parseAbsoluteLoader(tape.subarray(0, data))).toThrow(InputError);
    tape[data] ^= 1 << bit;
    expect(() => parseAbsoluteLoader(tape)).toThrow('checksum');
  });
  fc.assert(property, SEEDED);
});

test('a short pack reads as zeros past its end, and a SIMH footer is no block', () => {
  expect([...new Pack(Uint8Array.of(7)).block(0).subarray(0, 2)]).toEqual([7, 0]);
  const withFooter = Buffer.alloc(PACK_BYTES + 512);
  expect(() => new Pack(withFooter)).toThrow('too large');
  withFooter.write('simh', PACK_BYTES);
  expect(new Pack(withFooter).bytes.length).toBe(PACK_BYTES);
});
