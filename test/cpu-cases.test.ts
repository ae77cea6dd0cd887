// A case deposits registers and memory, runs to a HALT and lists what must be there afterwards.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { octal } from '../src/common/words.ts';
import { Rig } from './support/rig.ts';

const isAddress = (place: string) => /^\d/.test(place);

test.each(['11/40', '11/45', '11/70'])('the %s gives the expected result in every case', (model) => {
  const file = readFileSync(new URL(`cpu-cases/${model.replace('/', '-')}.jsonl.gz`, import.meta.url));
  const lines = gunzipSync(file).toString().trim().split('\n');
  const rig = new Rig(model);
  expect(lines.length).toBeGreaterThan(2000);
  for (const line of lines) {
    const { name, deposit, expect: wanted } = JSON.parse(line);
    // The PSW goes first, because it chooses among the registers.
    for (const place of ['PSW', ...Object.keys(deposit)]) {
      const value = Number.parseInt(deposit[place], 8);
      if (isAddress(place)) rig.poke(Number.parseInt(place, 8), value);
      else rig.set({ [place]: value });
    }
    expect(rig.machine.run(Number.POSITIVE_INFINITY, 1e6), name).toBe('halt');
    const got = Object.keys(wanted).map((place) => [
      place,
      octal(isAddress(place) ? rig.word(Number.parseInt(place, 8)) : rig.get(place)),
    ]);
    expect(Object.fromEntries(got), name).toEqual(wanted);
  }
});
