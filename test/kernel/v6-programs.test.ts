// V6's own programs on the hosted kernel, held against the real kernel.
import { beforeEach, describe, expect, test } from 'vitest';
import { bytesOfText } from '../../src/common/text.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { packContents } from '../../src/formats/pack-image.ts';
import { mkfs } from '../../src/formats/unix-fs/mkfs.ts';
import { compare, WORKLOADS } from '../../tools/kernel/comparison.ts';
import { bootV6 } from '../../tools/kernel/v6.ts';
import { needMedia, readMedia, V6_ROOT, V6_SOURCES } from '../support/media.ts';
import { ofType } from '../support/rig.ts';
import { starter, starterWith, synced, traceOf } from '../support/unix.ts';

beforeEach((context) => needMedia(context, V6_ROOT, V6_SOURCES));

function rootWith(files: Record<string, string>) {
  const volume = openVolume(packContents(readMedia(V6_ROOT)));
  for (const [path, text] of Object.entries(files)) volume.writeFile(path, bytesOfText(text));
  return volume.bytes;
}

test.each(Object.entries(WORKLOADS))(
  "%s gives the real kernel's disk traffic, in the real kernel's time",
  (_, line) => {
    const { commands, alike, nativeSeconds, hostedSeconds } = compare(line, '11/45');
    expect(commands).toBeGreaterThan(100);
    expect(alike).toBeGreaterThanOrEqual(0.98);
    expect(Math.abs(hostedSeconds / nativeSeconds - 1)).toBeLessThan(0.1);
  },
);

describe("V6's dd", () => {
  function dd(settings, args: string) {
    const { events, output } = traceOf(bootV6('hosted', { settings }), `dd of=/dev/null ${args}`);
    return { output, words: ofType(events, 'rk.command').flatMap(({ drive, words }) => (drive === 1 ? words : [])) };
  }

  test('reads nine blocks for eight, and eight with raflg=0', () => {
    expect([{}, { raflg: 0 }].map((settings) => dd(settings, 'if=/dev/rk1 count=8').words.length)).toEqual([9, 8]);
  });

  test('reads a raw cylinder in one command, and in three with profile=netbsd and maxphys=4096', () => {
    const args = 'if=/dev/rrk1 bs=12288 count=1';
    expect([dd({}, args).words, dd({ profile: 'netbsd', maxphys: 4096 }, args).words]).toEqual([
      [6144],
      [2048, 2048, 2048],
    ]);
  });

  test('meets an error past the end of a raw disk, and end of file with profile=solaris', () => {
    const args = 'if=/dev/rrk1 bs=12288';
    expect(dd({}, args).output).toMatch(/^read: I\/O error\n203\+0 records in/);
    expect(dd({ profile: 'solaris' }, args).output).toMatch(/^203\+0 records in/);
  });
});

const SOURCES = {
  'e.ed': 'a\nhello\nworld\n.\n1,$s/o/0/\nw out\n1,$p\nq\n',
  'g.y': '%%\nl: | l \'a\' = { printf("a\\n"); };\n',
  'b.bc': 'scale=30\nsqrt(2)\n2^200\nquit\n',
  'n.n': '.ll 30\n.ce\nTitle\n.sp\nSome words that are to be filled and adjusted by nroff.\n.pl 6\n',
  'crash.c': 'f(n){int a[200]; if(n) f(n-1); else abort();} main(){f(9);}\n',
  'loop.c': 'f(){int i; for(i=0;i<9000;i++);} main(){int n; for(n=0;n<40;n++) f(); printf("%d\\n",n);}\n',
  'calls.c': `main(){int p[2],s,b[18]; pipe(p); if(!fork()){write(p[1],"hi",2); sleep(9); exit(3);}
    read(p[0],b,2); printf("%d %d ",b[0],dup(1)); wait(&s); setuid(7);
    printf("%d %d %d %d\\n",s,getuid(),open("/etc/passwd",1),link("/","x")); }\n`,
  'core.db': '$\n',
  'live.db': 'f%b\n%r\n$\n%c\nn/\n',
};

test('ed, as, yacc, bc, sort, nroff, cdb, prof, mkfs and others print what they print under the real kernel', () => {
  const lines = [
    'ed - <e.ed; sum out',
    'as /usr/sys/conf/m40.s; sum a.out; size a.out',
    'yacc g.y; sum y.tab.c',
    'bc <b.bc',
    'sort /usr/sys/param.h | uniq -c | wc',
    'nroff n.n',
    'cc crash.c; a.out; cdb a.out core <core.db',
    'cdb a.out <live.db',
    'cc -n calls.c; a.out',
    'cc -p loop.c; a.out; prof | grep -c "_f  *9[0-9]"',
    '/etc/mkfs /dev/rk1 500; icheck /dev/rrk1',
    '/etc/mount /dev/rk1 /mnt; mkdir /mnt/a; du /mnt; /etc/umount /dev/rk1',
    'ar r x.a n.n g.y; ar t x.a; diff n.n g.y | wc',
    'find /etc -name passwd -a -print; cal 5 1975; who | wc; tty',
  ];
  const [real, hosted] = ['native', 'hosted'].map((kernel) => {
    const session = bootV6(kernel, { packs: [rootWith(SOURCES), readMedia(V6_SOURCES)] });
    return lines.map((line) => session.command(line));
  });
  expect(hosted).toEqual(real);
  expect(real.join('')).toMatch(/hell0\nw0rld.*1\.41421356.*Title.*Core dumped.*Breakpoint/s);
});

test('a program with separate I and D space runs on an 11/45, and is refused on an 11/40', () => {
  const [with45, with40] = ['11/45', '11/40'].map((model) =>
    bootV6('hosted', { model, packs: [rootWith(SOURCES)] }).command(
      'cc -c loop.c; ld -i /lib/crt0.o loop.o -lc -l; a.out',
    ),
  );
  expect([with45, with40]).toEqual(['40\n', 'a.out: too large\n']);
});

test('packs written by the hosted kernel and by the disk tool pass the real icheck and dcheck', () => {
  const session = starter();
  session.command('mkdir a a/b; cp big a/b; cp medium a; rm big; cat small | cat >c; dd if=small of=huge seek=2500');
  const made = mkfs({ interleave: 5 });
  made.makeDirectory('d');
  made.writeFile('d/huge', new Uint8Array(1_000_000).fill(7));
  made.writeFile('gone', new Uint8Array(70_000));
  made.remove('gone');
  for (const pack of [synced(session).bytes, made.bytes]) {
    const output = bootV6('native', { packs: [readMedia(V6_ROOT), pack] }).command(
      'icheck /dev/rrk1; dcheck /dev/rrk1',
    );
    expect(output).toMatch(
      /^\/dev\/rrk1:\n((spcl|files|large|huge|direc|indir|indir2|used|free) +\d+\n)+\/dev\/rrk1:\n$/,
    );
  }
});

test('the starter programs run under the real kernel', () => {
  const script =
    'cd /mnt\nbin/cat medium | bin/wc\nbin/sum big\nbin/mkdir d; bin/cp small d; bin/ls d\nbin/dd if=/dev/rrk1 of=/dev/null bs=24b count=2';
  const session = bootV6('native', { packs: [readMedia(V6_ROOT), starterWith({ script }).bytes] });
  expect(session.command('/etc/mount /dev/rk1 /mnt; /mnt/bin/sh /mnt/script; sum /mnt/big')).toBe(
    '     320    1920   20480\n25550 400\nsmall\n2+0 records in\n2+0 records out\n25550 400\n',
  );
});
