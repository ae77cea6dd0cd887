// An exercise's file is a module, so real programs run on it. A wrong one is stopped before it harms the pack.
import { describe, expect, test } from 'vitest';
import { bytesOfText } from '../../src/common/text.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { EXERCISES, exerciseNamed } from '../../src/lab/exercises/catalogue.ts';
import { filesOn } from '../support/packs.ts';
import { mediumOf, Rig } from '../support/rig.ts';
import { starterWith } from '../support/unix.ts';
import { MISTAKES } from './mistakes/all.ts';
import { solution } from './support.ts';

const STARTER = starterWith().bytes;
const FILES = filesOn(STARTER);
const PROGRAMS = filesOn(STARTER, '/bin');
const BAD_BLOCK = openVolume(STARTER).lookup('/small').addr[0];

/** Buffers are scarce, every write is delayed, and raw transfers go in pieces. */
async function work(exercise: string, source: string, rig: Rig) {
  rig.files.set('mine.ts', bytesOfText(source));
  rig.machine.attach('rk0', mediumOf(STARTER));
  rig.machine.attach('rk1', mediumOf());
  const own = `module=mine.ts ${exerciseNamed(exercise).setting}=mine`;
  await rig.do(`set kernel hosted nbuf=6 profile=v7 maxphys=2048 ${own}`, 'expect "# "', 'boot rk0');
  await rig.type('cp medium a & cp medium b & cat small medium >c; wait\r');
  await rig.type('dd if=/dev/rrk0 of=start bs=8b count=2 & dd if=/dev/rrk0 of=/dev/null bs=8b count=3; wait\r');
  await rig.type('dd if=medium of=/dev/rrk1 bs=10b; dd if=/dev/rrk1 of=d bs=8b count=5\r');
  const compared = await rig.type('cmp a medium; cmp d medium; sync\r');
  await rig.do(`fault rk0 header ${BAD_BLOCK}`);
  await rig.type('cp small /dev/null\r');
  return compared;
}

async function exported(rig: Rig) {
  await rig.do('export rk0 out');
  expect(filesOn(rig.files.get('out'), '/bin')).toEqual(PROGRAMS);
  return filesOn(rig.files.get('out'));
}

describe('programs run on a solution', () => {
  test.each(EXERCISES.flatMap(({ name }) => ['js', 'ts'].map((type) => [name, type])))('%s.%s', async (name, type) => {
    const rig = new Rig();
    expect(await work(name, solution(`${name}.${type}`), rig)).toMatch(/sync\n# $/);
    const { medium, small } = FILES;
    expect(await exported(rig)).toMatchObject({ ...FILES, a: medium, b: medium, c: small + medium, d: medium });
    expect(Buffer.from(rig.machine.mediumIn('rk1').subarray(0, medium.length)).toString()).toBe(medium);
  });
});

describe('a wrong solution is stopped, and the pack stays whole', { tags: ['long'] }, () => {
  const STOPPED = MISTAKES.filter(({ stopped }) => stopped).map((each) => [each.title, each]);

  test.each(STOPPED)('%s', async (_, { exercise, source, stopped }) => {
    const rig = new Rig();
    const failure = await work(exercise, source, rig).catch((error) => error);
    expect(failure.message).toContain(stopped);
    expect(failure.message).toMatch(/^(mine\.ts:\d+|deadlock): /);
    expect(await exported(rig)).toMatchObject(FILES);
  });
});
