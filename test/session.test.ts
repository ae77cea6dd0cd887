// The package's public Session, as a user's program meets it.
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { InputError, RunFailure, Session } from '../src/index.ts';
import { starterPack } from '../src/kernel/starter-pack.ts';
import { needMedia, readMedia, V6_ROOT } from './support/media.ts';
import { filesOn } from './support/packs.ts';
import { Rig } from './support/rig.ts';

const STARTER = starterPack();

function atPrompt(options = {}) {
  const session = new Session({ media: { rk0: STARTER }, ...options });
  session.boot();
  session.until('# ');
  return session;
}

function command(session: Session, line: string) {
  session.type(`${line}\r`);
  return session.until('\n# ');
}

test('it boots, types, traces and gives the pack, and never writes the bytes that it was given', () => {
  const session = atPrompt();
  const types = new Set();
  const stop = session.onTrace(({ type }) => types.add(type));
  expect(command(session, 'echo kept >f; sum big')).toBe('echo kept >f; sum big\r\n25550 400\r\n# ');
  stop();
  expect([...types]).toEqual(expect.arrayContaining(['sys.call', 'bio.miss', 'rk.command', 'rk.done']));
  expect(filesOn(session.image('rk0')).f).toBe('kept\n');
  expect([Buffer.from(STARTER).equals(starterPack()), session.examine('RKCS') & 0o200]).toEqual([true, 0o200]);
  expect(session.now).toBeGreaterThan(2e6);
});

test('a restored copy prints the same at the same time, and the monitor opens the same bytes', async () => {
  const session = atPrompt({ settings: { nbuf: 20, raflg: 0 } });
  command(session, 'echo not synced >f');
  session.type('sum big; cat f\r');
  session.until('sum');
  session.run(500_000);
  const twin = Session.restore(session.save(), { engine: 'interpret' });
  const rig = new Rig();
  rig.files.set('s', session.save());
  expect([twin.until('# '), twin.now]).toEqual([session.until('# '), session.now]);
  expect(await rig.do('restore s', 'go until "# "', 'show kernel')).toMatch(/not synced.*raflg=0 nbuf=20/s);
});

test('until takes a list, and leaves what comes after the text for the next call', () => {
  const session = atPrompt();
  session.type('echo one two three\r');
  session.until('\n');
  expect([session.until(['three', 'two']), session.until('# ')]).toEqual(['one two', ' three\r\n# ']);
});

test('until throws if the text cannot come, does not come in time, or the machine halts', () => {
  const session = atPrompt();
  expect(() => session.until('never')).toThrow(/"never" was not printed.*Every process sleeps.*sh waits for a key/);
  session.type('sleep 100; echo late\r');
  expect(() => session.until('late\r\n#', 5e6)).toThrow(/the limit of 5000000 microseconds/);
  expect(session.until('late\r\n#')).toBe('sleep 100; echo late\r\nlate\r\n#');
  expect(() => new Session().until('x')).toThrow(
    new RunFailure('the machine has stopped (HALT instruction), and "x" was not printed after ""'),
  );
});

test('examine and deposit take registers and addresses, and attach takes an archive', () => {
  const session = new Session({ model: '11/70', memory: '1m' });
  session.attach('rk3', gzipSync(STARTER));
  const words = { RKDA: 3 << 13, RKBA: 0o2000, RKWC: 0o176000, PC: 0o1000 };
  for (const [name, word] of Object.entries(words)) session.deposit(name, word);
  session.deposit(0o1000, 0o777);
  session.deposit(0o17777404, 5);
  session.run(100_000);
  expect([session.examine(0o3002), session.examine('rkwc'), Math.floor(session.now / 10)]).toEqual([4000, 0, 10_000]);
  session.detach('rk3');
  expect(() => session.image('rk3')).toThrow('there is no pack in rk3');
});

test('a real V6 runs under it with no options', (context) => {
  needMedia(context, V6_ROOT);
  const session = new Session({ media: { rk0: readMedia(V6_ROOT) } });
  session.boot('rk0');
  for (const [prompt, answer] of [
    ['@', 'rkunix'],
    ['login: ', 'root'],
  ]) {
    session.until(prompt);
    session.type(`${answer}\r`);
  }
  session.until('# ');
  expect(command(session, 'echo hello')).toMatch(/\nhello\s+# $/);
});

describe('bad input is an InputError that gives the allowed values', () => {
  const RL02 = new Uint8Array(10_485_760);
  test.each([
    [() => new Session('11/45'), 'the argument is an object of options, not "11/45"'],
    [() => new Session({ cpu: '11/45' }), /an option is model, memory, kernel, .* or onNotice, not "cpu"/],
    [() => new Session({ model: '11/23' }), 'model is 11/40, 11/45 or 11/70, not "11/23"'],
    [() => new Session({ kernel: 'linux' }), 'kernel is native, hosted or auto, not "linux"'],
    [() => new Session({ memory: '3m' }), 'an 11/45 takes 8k to 256k of memory'],
    [() => new Session({ settings: { queue: 'best' } }), /queue is fifo, .*not "best"/],
    [() => new Session({ settings: { buffers: 3 } }), /raflg, nbuf.*not "buffers"/],
    [() => new Session({ kernel: 'native', settings: { nbuf: 20 } }), 'kernel is hosted or auto'],
    [() => new Session({ media: STARTER }), 'media is an object with the bytes of an image for each drive'],
    [() => new Session({ media: { hk0: STARTER } }), '"hk0" is not a drive; a drive is rk0 to rk7, rl0 to rl3, '],
    [() => new Session({ media: { rk0: 'root.rk05' } }), 'the image for rk0 is a Uint8Array, not "root.rk05"'],
    [() => new Session({ media: { rk0: RL02 } }), 'this is an RL02 pack; rk0 takes an RK05 of 2494464 bytes'],
    [() => new Session({ kernel: 'hosted', media: { rl0: RL02 } }).boot(), 'the hosted kernel needs a V6 file system'],
    [() => new Session().boot('rl4'), 'a drive is rk0 to rk7, rl0 to rl3, '],
    [() => new Session().boot(), 'there is no pack in rk0'],
    [() => new Session().until(''), 'a string that is not empty'],
    [() => new Session().type('π'), 'the console has no "π"'],
    [() => new Session().run(-1), '0 or more microseconds'],
    [() => new Session().examine(1), 'an even address'],
    [() => new Session().deposit('PC', 2 ** 16), 'a word is 0 to 0o177777'],
    [() => Session.restore(STARTER), 'not a snapshot'],
  ])('%#: $1', (work, message) => {
    expect(work).toThrow(InputError);
    expect(work).toThrow(message);
  });
});
