// The events that probes give from real kernels.
import { describe, expect, test } from 'vitest';
import { bytesOfText, textOfBytes } from '../../src/common/text.ts';
import { isCommand } from '../../src/devices/disk/events.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { timelineOf } from '../../src/inspect/timeline.ts';
import { INITIAL_POINT, SITUATIONS } from '../../src/lab/parameters.ts';
import { runJob } from '../../src/lab/run-job.ts';
import { ShellSession } from '../../src/lab/shell-session.ts';
import { needMedia, readMedia, V6_ROOT } from '../support/media.ts';
import { ofType } from '../support/rig.ts';
import { monitorOf, namesIn, shellOf } from '../support/systems.ts';
import { traceOf } from '../support/unix.ts';

const rawRoot = { v4: '', v5: '', v6: '/dev/rrk0', v7: '/dev/rrp0', 'bsd2.9': '/dev/rrl0', 'bsd2.11': '/dev/rra0a' };
const workFor = (name: string) =>
  `cp /bin/sh /tmp/copy; cat /bin/l* /tmp/copy >/dev/null; cat /nothing; ${rawRoot[name] && `dd if=${rawRoot[name]} of=/dev/null bs=4096 count=3; `}sync`;

function recorded(session: ShellSession, line: string) {
  const events = [];
  session.onTrace((event) => events.push(event));
  session.command(line);
  session.wait(3);
  return events;
}

function checkEvents(name: string, context) {
  const events = recorded(shellOf(context, name, 'on'), workFor(name));
  const queued = ofType(events, 'bio.queue');
  const families = new Set(events.map(({ type }) => type).filter((type) => /^(bio|sys|proc)\./.test(type)));
  expect([...families].sort().join(' ')).toBe(
    'bio.delay bio.done bio.evict bio.hit bio.miss bio.queue bio.readahead bio.start proc.exec proc.exit proc.run proc.sleep proc.wakeup sys.call sys.return',
  );
  expect(queued.length).toBeGreaterThan(30);
  expect(queued.some(({ phys, bytes }) => phys && bytes === 4096)).toBe(rawRoot[name] !== '');

  // The root begins at block 0 of its drive, so a request and its command name the same block.
  for (const { request, block, read, bytes, dev, t } of queued) {
    const start = events.findIndex((each) => each.type === 'bio.start' && each.request === request);
    const [command, done] = [events[start + 1], ofType(events, 'bio.done').find((each) => each.request === request)];
    expect([isCommand(command), command.function]).toEqual([true, read ? 'read' : 'write']);
    if (dev === queued[0].dev) expect(command.block).toBe(block);
    if (!name.includes('2.9')) expect(2 * command.words).toBe(bytes);
    expect([done.error, t <= command.t, command.t < done.t]).toEqual([0, true, true]);
  }
  expect(ofType(events, 'proc.exec').map((each) => each.name)).toEqual(expect.arrayContaining(['cp', 'cat', 'sync']));
  expect(ofType(events, 'sys.call').map(({ text }) => text)).toContainEqual(
    expect.stringMatching(/^open\("\/nothing", 0/),
  );
  expect(ofType(events, 'sys.return')).toContainEqual(
    expect.objectContaining({ name: 'open', result: -1, error: 'ENOENT' }),
  );
  const lanes = new Set(timelineOf(events, events.at(-1).t).spans.map(({ lane }) => lane));
  expect([...lanes].sort().join(' ')).toBe('cache call interrupt process queue rotation seek transfer');
}

function checkTimes(name: string, context) {
  const [bare, probed, interpreted] = [
    ['off', 'translate'],
    ['on', 'translate'],
    ['on', 'interpret'],
  ].map(([probing, engine]) => {
    const session = shellOf(context, name, probing);
    const { interpreter, cpu } = session.machine;
    interpreter.engine = engine;
    const [before, translatedBefore] = [interpreter.instructions, interpreter.translator.translated];
    const events = recorded(session, workFor(name));
    const translated = (interpreter.translator.translated - translatedBefore) / (interpreter.instructions - before);
    return { events, translated, end: [session.now, interpreter.instructions, ...cpu.r, events.filter(isCommand)] };
  });
  expect(probed.end).toEqual(bare.end);
  expect(bare.events.some(({ type }) => type.startsWith('bio.'))).toBe(false);
  expect(interpreted.events).toEqual(probed.events);
  expect(probed.translated).toBeGreaterThan(0.9 * bare.translated);
}

for (const name of Object.keys(rawRoot)) {
  describe(name, { tags: ['v5', 'v6'].includes(name) ? [] : ['long'] }, () => {
    test('gives every event, and each request is matched by a command', (context) => checkEvents(name, context));
    test('ends at the same emulated time with probes as without, under either engine', (context) =>
      checkTimes(name, context));
  });
}

test.for([
  'sum /bin/ed',
  'cp /bin/ed /tmp/x; cat /tmp/x >/dev/null; rm /tmp/x; sync',
  'dd if=/dev/rrk1 of=/dev/null bs=4096 count=5; cat /nothing',
  'chdir /usr/source/s1; cc -c echo.c',
])('real V6 and the hosted kernel tell the same of: %s', (line, context) => {
  const [real, hosted] = ['native', 'hosted'].map((kernel) => {
    const session = shellOf(context, 'v6', 'on', { kernel });
    // The update daemon would sync at a different point under each.
    session.command('kill 5; sync');
    session.wait(2);
    const events = recorded(session, line);
    const pick = (pattern: RegExp) =>
      events.filter(({ type }) => pattern.test(type)).map(({ t, buffer, request, ...rest }) => rest);
    return {
      calls: pick(/^sys\.|^proc\.ex/),
      cache: pick(/^bio\.(hit|miss|readahead|delay|queue)/),
      done: pick(/^bio\.done/),
      sleeps: pick(/^proc\.sleep/).filter(({ on }) => on === 'biowait' || on === 'physio').length,
    };
  });
  expect(real.cache.length).toBeGreaterThan(50);
  expect(real).toEqual(hosted);
});

test('the events begin with the kernel, and the counts and owners follow the machine back in time', async (context) => {
  needMedia(context, V6_ROOT);
  const session = new ShellSession({ kernel: 'native', packs: [readMedia(V6_ROOT)] });
  const events = [];
  session.onTrace((event) => events.push(event));
  const monitor = monitorOf(session.logIn());
  expect(ofType(events, 'bio.queue')[0]).toMatchObject({ request: 1, block: 1, pid: 0 });
  const then = session.now / 1e6;
  const before = await monitor('show buffers');
  expect(before).toContain(
    `Reads: ${ofType(events, 'bio.hit').length} hits, ${ofType(events, 'bio.miss').length} misses`,
  );
  expect(before).toMatch(/ 0 +B_BUSY/);
  session.command('sum /rkunix');
  expect(await monitor('show buffers')).not.toBe(before);
  await monitor(`travel ${then.toFixed(9)}`);
  expect(await monitor('show buffers')).toBe(before);
});

test('without probes the counts are not made up, and later ones say when they began', async (context) => {
  const session = shellOf(context, 'v6');
  const monitor = monitorOf(session);
  expect(await monitor('show buffers')).toMatch(/keeps no owners or hit counts.*set probes on$/);
  await monitor('set probes on');
  session.command('sum /rkunix');
  expect(await monitor('show buffers')).toMatch(/Reads since [\d.]+ s: [1-9]/);
  await expect(monitor('set probes off', 'step bio.miss')).rejects.toThrow('no events while the probes are off');
});

test('the lab has the measures of the cache, and of faults, for the real kernel', (context) => {
  needMedia(context, V6_ROOT);
  const readings = (changes) =>
    ['native', 'hosted'].map(
      (kernel) => runJob({ point: { ...INITIAL_POINT, ...changes, kernel } }, { v6Root: readMedia(V6_ROOT) }).readings,
    );
  const [real, hosted] = readings({});
  expect(Object.keys(real).sort()).toEqual(Object.keys(hosted).sort());
  for (const name of ['hitRate', 'servedAhead', 'readAheads', 'meanWait'])
    expect(real[name] / hosted[name], name).toBeCloseTo(1, 1);
  for (const situation of SITUATIONS) {
    const [ofReal, ofHosted] = readings({ type: 'fault', situation });
    expect(ofReal, situation).toEqual(ofHosted);
    expect(ofReal.outcome).toBeDefined();
  }
});

describe("kernels of the user's own making", { tags: ['long'] }, () => {
  const CONFIGURE = 'chdir ../conf; cc mkconf.c; mv a.out mkconf; (echo rk; echo done) | mkconf; cc -c c.c';
  function built(context, [path, from, to]: string[], ...lines: string[]) {
    needMedia(context, V6_ROOT);
    const root = openVolume(Uint8Array.from(readMedia(V6_ROOT)));
    root.writeFile(path, bytesOfText(textOfBytes(root.contents(root.lookup(path))).replace(from, to)));
    const session = new ShellSession({ kernel: 'native', packs: [root.bytes] }).logIn();
    session.limit = 3000e6;
    for (const line of [...lines.flatMap((each) => each.split(/; (?!echo done)/)), 'sync']) session.command(line);
    session.wait(3);
    session.boot();
    session.until('@');
    session.type('mine\r').until('login: ');
    for (const line of ['root', 'stty -lcase']) session.command(line);
    return session;
  }
  const compile = (flags: string) =>
    `chdir /usr/sys/ken; cc -c ${flags} *.c; ar r ../lib1 *.o; rm *.o; chdir ../dmr; cc -c ${flags} bio.c rk.c kl.c tty.c mem.c sys.c; ar r ../lib2 *.o; rm *.o`;
  const PLAIN = 'as m40.s; mv a.out m40.o; as l.s; ld -x a.out m40.o c.o ../lib1 ../lib2; mv a.out /mine';
  const SPLIT =
    'as m45.s; mv a.out m45.o; cc sysfix.c; mv a.out sysfix; as data.s l.s; ld -x -r -d a.out m45.o c.o ../lib1 ../lib2; sysfix a.out /mine';

  test.for([
    ['unoptimised', '', PLAIN],
    ['with separate I and D', '-O', SPLIT],
  ])('one with 22 buffers, %s', async ([, flags, link], context) => {
    const session = built(context, ['/usr/sys/param.h', 'NBUF\t15', 'NBUF\t22'], compile(flags), CONFIGURE, link);
    const monitor = monitorOf(session);
    expect([session.kernel.native.code.file.path, session.kernel.guest.cache().buffers.length]).toEqual(['/mine', 22]);
    const { events } = traceOf(session, 'sum /rkunix');
    expect(ofType(events, 'bio.readahead').length).toBeGreaterThan(50);
    expect(ofType(events, 'bio.start').length).toBe(events.filter(isCommand).length);
    await monitor('send "sum /unix\\r"', 'step read()', 'step proc.exec', 'step read()', 'step bio.readahead');
    expect(namesIn(await monitor('show stack'))).toEqual(['breada', 'readi', 'rdwr', 'read', 'trap1', 'trap']);
  });

  test('one with a longer struct proc has its functions named, and nothing read from its tables', async (context) => {
    const session = built(context, ['/usr/sys/proc.h', 'p_ttyp', 'p_mine, p_ttyp'], compile('-O'), CONFIGURE, PLAIN);
    const monitor = monitorOf(session);
    await monitor('break _bread', 'send "sum /unix\\r"', 'continue', 'step 12');
    const stack = await monitor('show stack');
    expect(namesIn(stack)).toContain('namei');
    expect(stack).toContain('/mine is like V6, but its struct proc is another');
    expect(await monitor('show processes')).not.toContain('pid');
    await monitor('nobreak');
    expect(traceOf(session, '').events.filter((event) => 'pid' in event)).toEqual([]);
  });
});

describe('a kernel whose symbols cannot be had', () => {
  function booted(context, spoil: (root) => void, name = 'rkunix') {
    needMedia(context, V6_ROOT);
    const root = openVolume(Uint8Array.from(readMedia(V6_ROOT)));
    spoil(root);
    const session = new ShellSession({ kernel: 'native', packs: [root.bytes] });
    session.until('@');
    session.type(`${name}\r`).until('login: ');
    for (const line of ['root', 'stty -lcase']) session.command(line);
    return session;
  }
  const contents = (root, path: string) => root.contents(root.lookup(path));
  function stripped(file: Uint8Array) {
    const header = new DataView(file.buffer, file.byteOffset);
    header.setUint16(8, 0);
    return file.subarray(0, 16 + header.getUint16(2, true) + header.getUint16(4, true));
  }

  test.for([
    ['beside others, whose symbols do not match', [], /its code is not that of .*\/rpunix.*stripped/],
    ['alone on the pack', ['unix', 'rpunix', 'hpunix'], /kernel file is stripped/],
  ])('stripped, %s', async ([, removed, cause], context) => {
    const session = booted(context, (root) => {
      root.writeFile('/rkunix', stripped(contents(root, '/rkunix')));
      for (const name of removed) root.remove(`/${name}`);
    });
    const monitor = monitorOf(session);
    const { events } = traceOf(session, 'sum /bin/ed');
    expect([...new Set(events.map(({ type }) => type))].sort()).toEqual(['rk.command', 'rk.done', 'rk.interrupt']);
    await monitor('send "sum /bin/cc\\r"', 'step rk.command');
    const stack = await monitor('show stack');
    expect(stack).toMatch(/^(\? +[0-7]{6}\n){5}/);
    for (const said of [stack, await monitor('show buffers'), await monitor('break bio.miss')])
      expect(said).toMatch(cause);
    await expect(monitor('step call')).rejects.toThrow(cause);
  });

  test('a stripped copy is known by the file that it was made from', (context) => {
    const session = booted(context, (root) => root.writeFile('/bare', stripped(contents(root, '/rkunix'))), 'bare');
    expect(session.kernel.native.code.file.path).toBe('/rkunix');
  });
});
