// Terminal lines on TCP ports, all on loopback.
import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Decoder, encode } from '../../src/cli/telnet/protocol.ts';
import { scratch } from '../support/command.ts';
import { needMedia, readMedia } from '../support/media.ts';

async function call(port: number) {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1');
  onTestFinished(() => void socket.destroy());
  let text = '';
  socket.on('data', (part) => (text += part)).on('error', () => {});
  await once(socket, 'connect');
  const sees = async (wanted: string | RegExp) => {
    await expect.poll(() => text, { interval: 10 }).toMatch(wanted);
    text = '';
  };
  return {
    socket,
    sees,
    type: (keys: string, answer: string | RegExp) => {
      socket.write(keys, 'latin1');
      return sees(answer);
    },
  };
}

const portsIn = (text: string) =>
  [...text.matchAll(/listening on 127\.0\.0\.1:(\d+)/g)].map(([, port]) => Number(port));

test('keys are the same however the packets are cut, and no command is among them', () => {
  const command = fc.constantFrom(
    [255, 251, 24],
    [255, 253, 1],
    [255, 241],
    [255, 250, 31, 0, 255, 255, 0, 24, 255, 240],
  );
  const key = fc.integer({ min: 1, max: 255 }).filter((byte) => byte !== 0o12);
  const property = fc.property(fc.array(fc.oneof(key, command)), fc.nat(), (items, cut) => {
    const sent = items.flatMap((item) =>
      Array.isArray(item) ? item : item === 0o15 ? [item, 0] : [...encode([item])],
    );
    const [decoder, at] = [new Decoder(), cut % (sent.length + 1)];
    const keys = [sent.slice(0, at), sent.slice(at)].flatMap((part) => decoder.decode(Uint8Array.from(part)).keys);
    expect(keys).toEqual(items.filter((item) => !Array.isArray(item)));
  });
  fc.assert(property, { seed: 1170 });
});

/** Echoes on two DL11 lines and the console. */
const ECHO = `. = 1000
start:  mov #176500, r0
        jsr pc, echo
        mov #176510, r0
        jsr pc, echo
        mov #177560, r0
        jsr pc, echo
        br start
echo:   tstb (r0)
        bpl 1$
        tstb 4(r0)
        bpl 1$
        movb 2(r0), 6(r0)
1$:     rts pc
        .end start`;

test('a client that floods, stalls or vanishes stops neither the machine nor another client', async () => {
  const script =
    'attach dli 0\nset dli lines=2\nset dlo1 log=one\nset console telnet=0\nload echo.lda\nexpect dli:1 "bye" quit\ngo\n';
  const folder = scratch({ 'echo.s': ECHO, 'a.ini': script });
  await folder.run(['asm', 'echo.s', '-o', 'echo.lda']);
  const machine = folder.start(['a.ini']);
  const [lines, console] = portsIn(await machine.sees(/the console is listening.*\n/));
  const flooder = await call(lines);
  await flooder.sees('dli:0');
  flooder.socket.pause().write(Buffer.alloc(30e6, 'x'));
  const user = await call(lines);
  await user.type('hello\r\n', /dli:1\r\n\nhello\r$/);
  await (await call(lines)).sees('Every line is busy');
  await (await call(console)).type('console', 'console');
  await machine.sees('console');

  const busy = await folder.script(`attach dz ${lines}\n`);
  expect([busy.status, busy.stderr]).toEqual([
    2,
    expect.stringContaining(`127.0.0.1:${lines}: address already in use`),
  ]);
  flooder.socket.resetAndDestroy();
  await user.type('still', 'still');
  await (await call(lines)).sees('dli:0');
  await user.type('bye', 'bye');
  expect([await machine.ended, String(folder.read('one'))]).toEqual([[0, null], 'hello\rstillbye']);
});

test('V6 is installed from tape, and built with DC11 lines, and a user logs in on one', {
  tags: 'long',
}, async (context) => {
  needMedia(context, 'unix-v6.tap');
  const drives = 'set cpu 11/40\nset tm0 locked\nattach tm0 dist.tap\nattach rk0 rk0\nattach rk1 rk1\n';
  const bootstrap = ['012700', '172526', '010040', '012740', '060003', '000777'];
  const folder = scratch({
    'dist.tap': readMedia('unix-v6.tap'),
    'tape.ini': `${drives}${bootstrap.map((word, index) => `d cpu ${(0o100000 + 2 * index).toString(8)} ${word}\n`).join('')}break 100012[10000]\ng 100000\ng 0\n`,
    'disk.ini': `${drives}dep system sr 173030\nboot rk0\n`,
    'lines.ini': `${drives}set dci en\nset dci lines=8\nset dco 7b\natt dci 0\nexpect "@" send "unix\\r"; go\nboot rk0\n`,
  });
  const tape = folder.start(['tape.ini']);
  await tape.sees('=');
  await tape.type('tmrk\n0\n100\n1\n', /count.*=/s);
  await tape.type('tmrk\n1\n101\n3999\n', /count.*=/s);
  tape.child.kill('SIGTERM');
  await tape.ended;

  const disk = folder.start(['disk.ini']);
  await disk.type('rkunix\n');
  for (const line of [
    'stty -lcase; chdir /usr/sys/conf; cc mkconf.c; mv a.out mkconf',
    'echo rk >k; echo tm >>k; echo tc >>k; echo 8dc >>k; echo lp >>k; echo done >>k; mkconf <k',
    'as m40.s; mv a.out m40.o; cc -c c.c; as l.s; ld -x a.out m40.o c.o ../lib1 ../lib2; mv a.out /unix',
    '/etc/mknod /dev/tty0 c 3 0; echo 180 >/etc/ttys; echo 100 >>/etc/ttys; sync',
  ])
    await disk.type(`${line}\n`, /\n# $/);
  disk.child.stdin.end('\x05q\n');
  await disk.ended;

  const lines = folder.start(['lines.ini']);
  const user = await call(portsIn(await lines.sees('login: '))[0]);
  await user.sees('login: ');
  await user.type('root\r\0', '# ');
  await user.type('who\r\0', /root +tty0/);
});
