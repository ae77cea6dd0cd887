// A case deposits registers and memory, runs to a HALT and lists what must be there afterwards.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { octal } from '../src/common/words.ts';
import { Rig } from './support/rig.ts';

const isAddress = (place: string) => /^\d/.test(place);

/** The names of the cases that do not give their expected result. */
async function disagreements(model: string, ...options: string[]) {
  const file = readFileSync(new URL(`cpu-cases/${model.replace('/', '-')}.jsonl.gz`, import.meta.url));
  const lines = gunzipSync(file).toString().trim().split('\n');
  const rig = new Rig(model);
  await rig.do(...options.map((option) => `set cpu ${option}`));
  expect(lines.length).toBeGreaterThan(2000);
  return lines.flatMap((line, index) => {
    const { name, deposit, expect: wanted } = JSON.parse(line);
    // The PSW goes first, because it chooses among the registers.
    for (const place of ['PSW', ...Object.keys(deposit)]) {
      const value = Number.parseInt(deposit[place], 8);
      if (isAddress(place)) rig.poke(Number.parseInt(place, 8), value);
      else rig.set({ [place]: value });
    }
    expect(rig.machine.run(Number.POSITIVE_INFINITY, 1e6), name).toBe('halt');
    const got = (place: string) => octal(isAddress(place) ? rig.word(Number.parseInt(place, 8)) : rig.get(place));
    return Object.keys(wanted).every((place) => got(place) === wanted[place]) ? [] : [`${index + 1} ${name}`];
  });
}

test.each([['11/40'], ['11/45', 'fp11c'], ['11/70']])(
  'the %s gives the expected result in every case',
  async (model, ...options) => {
    expect(await disagreements(model, ...options)).toEqual([]);
  },
);

// The cases come from SIMH, whose FP11 is a C on every model.
test("the 11/45's own FP11-B differs from them only in these", async () => {
  expect((await disagreements('11/45')).join(', ')).toMatchInlineSnapshot(
    `"314 LDEXP 170127, 324 MODF 170127, 562 LDEXP 170127, 650 LDEXP 170127, 790 LDEXP 170127, 1097 LDEXP 170127, 1137 LDEXP 170127, 1393 LDEXP 170127, 1538 LDEXP 170127, 1561 MODF 170127, 1634 LDEXP 170127, 1756 LDEXP 170127, 1776 LDEXP 170127, 1948 DIVF 170127, 2124 LDEXP 170127, 2212 LDEXP 170127, 2299 LDEXP 170127, 2362 LDEXP 170127, 2737 LDEXP 170127, 2876 LDEXP 170127"`,
  );
});
