// The hosted kernel, with the starter pack's own programs.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError, RunFailure } from '../../src/common/errors.ts';
import { checkFileSystem } from '../../src/formats/unix-fs/check.ts';
import { V7 } from '../../src/formats/unix-fs/layout.ts';
import { mkfs } from '../../src/formats/unix-fs/mkfs.ts';
import { ONE_SECOND, ShellSession } from '../../src/lab/shell-session.ts';
import { scratch } from '../support/command.ts';
import { mediumOf, ofType, Rig } from '../support/rig.ts';
import { program, starter, starterWith, synced, traceOf } from '../support/unix.ts';

const WORK: [string, string][] = [
  ['echo Mixed case', 'Mixed case\n'],
  ['echo one >f; echo two >>f; cat <f', 'one\ntwo\n'],
  ['cat medium | cat | wc', '     320    1920   20480\n'],
  ['cp big copy; cmp big copy; sum copy; rm copy', '25550 400\n'],
  ['cmp small big', 'the files differ at byte 1\n'],
  ['mkdir d/ d/e; cd d/e; pwd; cd /; rmdir d/e d; ls d', '/d/e\nls: d: no such file or directory\n'],
  ['mv f tmp; ls -l tmp', '-rw-rw-rw-  1        8 f\n'],
  ["echo /bin/c?? 'a;  b' \\*", '/bin/cat /bin/cmp a;  b *\n'],
  ['script a b', 'b a\n'],
  ['dd if=big bs=64 skip=17 count=1 | cat', expect.stringContaining('big: block 2, line 2')],
  ['sleep 1 & wait; echo done', expect.stringMatching(/^\d+\ndone\n$/)],
  ['time sleep 3', expect.stringMatching(/^real [34] s, user 0.0 s, system 0.\d s\n$/)],
  ['nothing', 'sh: nothing: no such command; try help\n'],
  ['help', expect.stringContaining('/dev/rrk0')],
];

test.each([
  ['as distributed', {}],
  ['on an 11/40 with so little memory that it swaps', { model: '11/40', memory: 64 * 1024 }],
  [
    'on an 11/70 with 2,000 buffers, beyond the reach of the Unibus',
    { model: '11/70', memory: 2 ** 21, settings: { nbuf: 2000 } },
  ],
  ["with the fewest buffers and V7's rules", { settings: { nbuf: 6, profile: 'v7', queue: 'scan', overlap: 1 } }],
])('the shell and its commands work %s, and leave the pack sound', (_, options) => {
  const session = starter({ script: '# a comment\necho $2 $1' }, options);
  for (const [line, output] of WORK) expect(session.command(line), line).toEqual(output);
  expect(checkFileSystem(synced(session)).problems).toEqual([]);
});

test('when core is short, processes go out and come back through the strategy queue', () => {
  const { events, output } = traceOf(
    starter({}, { memory: 64 * 1024 }),
    'cat medium | cat | cat | cat | cat | cat | wc',
  );
  expect(output).toContain('20480');
  const swaps = ofType(events, 'bio.queue').filter(({ buffer }) => buffer === 'swap buf');
  expect(new Set(swaps.map(({ read, block }) => `${read} ${block >= 4000}`))).toEqual(
    new Set(['true true', 'false true']),
  );
});

test('one read can be followed from the system call to the platter and back', () => {
  const { events } = traceOf(starter(), 'cat small');
  const start = events.findIndex((event) => event.type === 'sys.call' && /^read\(3, 0\d+, 512\)$/.test(event.text));
  const types = events
    .slice(start)
    .map(({ type }) => type)
    .filter((type) => type !== 'bio.evict');
  expect(types.slice(0, types.indexOf('sys.return') + 1).join(' ')).toBe(
    'sys.call bio.miss bio.queue bio.start rk.command proc.sleep rk.done rk.interrupt bio.done proc.wakeup proc.run sys.return',
  );
});

test.each([
  ['v6', true],
  ['v7', false],
])('under %s, a block that is filled to its end is written at once: %s', (profile, atOnce) => {
  const { events } = traceOf(starter({}, { settings: { profile, nbuf: 100 } }), 'cp medium copy');
  expect(ofType(events, 'bio.queue').filter(({ read }) => !read).length > 40).toBe(atOnce);
});

test('a huge file, a hole and a full disk', () => {
  const session = starter();
  session.command('dd if=small of=huge seek=3000');
  expect(session.command('dd if=huge skip=3000 | cmp small /dev/null; ls -l huge')).toContain('1536512 huge');
  expect(session.command('cat big big big big big big big big big big >full')).toContain('no space on the device');
  session.command('rm full');
  const volume = synced(session);
  expect(volume.contents(volume.lookup('huge')).subarray(3000 * 512)).toEqual(volume.contents(volume.lookup('small')));
  expect(checkFileSystem(volume).problems).toEqual([]);
});

test('a second pack can be mounted, and unmounted once nothing uses it', () => {
  const session = starter({}, { packs: [starterWith().bytes, mkfs().bytes] });
  expect(session.command('mount /dev/rk1 /mnt; cp medium /mnt; cd /mnt; umount /dev/rk1')).toContain('busy');
  expect(session.command('cd /; umount /dev/rk1; ls /mnt')).toBe('');
  expect(synced(session, 1).lookup('medium').size).toBe(20480);
  expect(session.command('mount /dev/rk1 /mnt -r; rm /mnt/medium')).toContain('read-only');
});

test('the interrupt key ends a command, and erase and kill edit a line', () => {
  const session = starter();
  session.type('sleep 1000; echo no\r').wait(3);
  expect(session.type('\x7f').until('# ')).not.toContain('\nno');
  expect(session.command('junk\x15echo ax\bb')).toBe('ab\n');
  expect(session.now).toBeLessThan(10 * ONE_SECOND);
});

describe("a program's own mistake is its own signal", () => {
  test.each([
    ['an odd address', 'tst @#1', 10],
    ['an address outside', 'tst @#100000', 11],
    ['a reserved instruction', '.word 7', 4],
    ['a bad buffer', 'mov #1, r0 | sys 4 | 100000 | 2', 12],
    ['no such call', 'sys 77', 12],
    ['endless recursion', '1$: jsr pc, 1$', 11],
    ['HALT', 'halt', 10],
  ])('%s', (_, source, signal) => {
    const session = starter({ p: program(source) });
    expect(session.command('p')).toBe(`ended by signal ${signal}\n`);
    expect(synced(session).lookup('core').size).toBeGreaterThan(1024);
  });

  test('random system calls with random arguments harm neither the kernel nor the pack', () => {
    const word = fc.oneof(fc.nat(5), fc.nat(0o177777), fc.constantFrom('name', 'other', 'buffer'));
    // Not fork, which would multiply; nor those that stop the shell, wait for ever or may rightly spoil a pack.
    const number = fc.nat(50).filter((n) => ![1, 2, 9, 10, 14, 26, 31, 35, 37, 42].includes(n));
    const call = fc.tuple(number, fc.nat(5), word, word, word).map(([n, r0, ...words]) => {
      const args = words.map((each) => each.toString(8)).join();
      return `mov #${r0 || 3}, r0 | sys 0 | .word .+4 | br .+12 | .word sys+${n}., ${args}`;
    });
    const property = fc.property(fc.array(call, { minLength: 30, maxLength: 40 }), (calls) => {
      const data = 'sys 1 | name: .asciz "tmp/a" | other: .asciz "tmp" | .even | buffer: .blkb 1000';
      const session = starter({ p: program(`mov #2, r0 | sys 6 | sys 60 | 12. | 1 | ${calls.join(' | ')} | ${data}`) });
      const pid = session.command('p >/dev/null &').trim();
      expect(session.command(`sleep 5; kill ${pid}; wait; echo alive`)).toContain('alive');
      expect(checkFileSystem(synced(session)).problems).toEqual([]);
    });
    fc.assert(property, { seed: 1170, numRuns: 25 });
  });
});

test('the stack grows as a program needs it, and a caught signal returns to where it was', () => {
  const source = `sys 60 | 10. | caught | mov #5000., r0 | 1$: mov r0, -(sp) | sob r0, 1$ | tst @#1
    mov #1, r0 | sys 4 | text | 3 | sys 1 | caught: movb #'o, text | rti | text: .ascii /nk/<12>`;
  expect(starter({ p: program(source) }).command('p')).toBe('ok\n');
});

test('each process has its own floating-point registers', () => {
  const source = `sys 2 | clr r0 | ldcif r0, ac1 | mov r0, r2 | mov #2, r0 | sys 43 | stcfi ac1, r1 | cmp r1, r2 | bne 1$
    mov #1, r0 | sys 4 | text | 2 | 1$: sys 7 | sys 1 | text: .ascii /y/<12>`;
  expect(starter({ p: program(source) }).command('p')).toBe('y\ny\n');
});

describe('a pack that cannot be booted', () => {
  test.each([
    [new Uint8Array(), 'seems to be blank; if it boots by itself, try the native kernel'],
    [mkfs({ layout: V7 }).bytes, 'seems to be a Unix V7 file system'],
    [mkfs().bytes, 'needs a pack with /etc/init'],
  ])('is refused with what it seems to be', (image, message) => {
    expect(() => new ShellSession({ kernel: 'hosted', packs: [image] })).toThrow(message);
  });

  test('an init that is no program is a named panic', () => {
    expect(() => starter({ '/etc/init': 'text' })).toThrow('panic: cannot run /etc/init: ENOEXEC');
  });

  test('random damage gives the guest errors or stops the run by name, and never hangs the host', () => {
    const damage = fc.array(
      fc.tuple(
        fc.oneof(fc.integer({ min: 512, max: 3200 }), fc.integer({ min: 34 * 512, max: 60 * 512 })),
        fc.nat(255),
      ),
      { minLength: 5, maxLength: 40 },
    );
    const property = fc.property(damage, (bytes) => {
      const image = starterWith().bytes;
      for (const [offset, value] of bytes) image[offset] = value;
      try {
        const session = new ShellSession({ kernel: 'hosted', packs: [image] });
        session.limit = 60 * ONE_SECOND;
        session.logIn().command('ls -l / /bin; cp medium a; rm big small; mkdir d; sync');
      } catch (error) {
        expect(error instanceof InputError || error instanceof RunFailure, String(error?.stack)).toBe(true);
      }
    });
    fc.assert(property, { seed: 1170, numRuns: 60 });
  });
});

describe('the monitor', () => {
  async function booted(options = {}) {
    const rig = new Rig();
    rig.machine.attach('rk0', mediumOf(starterWith().bytes, options));
    await rig.do('set kernel hosted', 'expect "# "', 'boot rk0');
    return rig;
  }

  test('shows buffers, the queue and processes in the middle of a read', async () => {
    const rig = await booted();
    await rig.do('set kernel queue=look', 'send "cat big >/dev/null\\r"', 'step 3000');
    while (!rig.machine.slot('rk').device.busy) await rig.do('step');
    expect(await rig.do('show buffers')).toMatch(
      /0\/0 +\d+ +\d+ +B_BUSY B_READ.*\n(.*\n)*Free list.*\nReads: \d+ hits/,
    );
    expect(await rig.do('show queue')).toMatch(/Queue: look\n.*\nrk0 +active +read/);
    expect(await rig.do('show processes')).toMatch(/sh +a child\n.* cat/);
  });

  test.each([
    ['nbuf=5', 'nbuf is 6 to 397'],
    ['nbuf=398', 'nbuf is 6 to 397'],
    ['queue=random', 'fifo, disksort, sstf, scan, look, clook or sptf'],
    ['maxphys=100', 'multiple of 512'],
    ['colour=red', 'raflg, nbuf, queue, overlap, maxphys, profile, replace, readahead, swap, driver or bio'],
  ])('refuses set kernel %s', (setting, message) =>
    expect(new Rig().do(`set kernel ${setting}`)).rejects.toThrow(message),
  );

  test('says who waits for what when awaited text can never come', async () => {
    const rig = await booted();
    await expect(rig.do('go until "never"')).rejects.toThrow('init waits for a child, sh waits for a key');
  });

  test('boots a write-locked pack read-only', async () => {
    expect(await (await booted({ readOnly: true })).type('wc small; echo >f\r')).toMatch(/512 small\n.*read-only/);
  });
});

test('boot gives the starter shell, takes settings, and syncs when it quits', async () => {
  const folder = scratch({ pack: starterWith().bytes });
  const dialogue =
    'set kernel hosted\nattach rk0 pack\nexpect "# "\nboot rk0\nsend "echo kept >f; sleep 9\\r"\nstep 5000\nquit';
  await folder.script(dialogue);
  expect((await folder.run(['disk', 'cat', 'pack', 'f'])).stdout).toBe('kept\n');
  const { stdout } = await folder.run(['boot', '--raflg', '0', '--profile', 'v7'], '\x05show kernel\nquit\n');
  expect(stdout).toContain('Kernel: hosted; raflg=0 nbuf=15 queue=fifo overlap=0 maxphys=65536 profile=v7');
});
