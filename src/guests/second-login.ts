// What each system of the catalogue needs before someone can log in on a terminal line.

export interface SecondLogin {
  /** What it has, and what is to be done. */
  readonly summary: string;
  /** What its kernel drives, and the monitor's lines that fit that as the kernel expects. */
  readonly fit?: { readonly title: string; readonly lines: readonly string[] };
  /** To be typed once, by root at the console. */
  readonly commands?: readonly string[];
  /** The lines work only after another boot. */
  readonly boots?: boolean;
  /** What to know at the login prompt. */
  readonly hint?: string;
}

/** By the system's name in the catalogue. */
export const SECOND_LOGINS: Readonly<Record<string, SecondLogin | undefined>> = {
  v4: { summary: "V4's kernel drives the console and a DH11, which this machine lacks. V5 and 2.9BSD can use lines." },
  v5: {
    summary: "V5's kernel drives two DC11 lines, and no more. Each needs a file in /dev, and a 1 in /etc/ttys.",
    fit: { title: 'two DC11 lines', lines: ['set dci lines=2', 'set dci enabled'] },
    commands: [
      ...[0, 1].map((line) => `/etc/mknod /dev/tty${line} c 4 ${line}`),
      ...['ed - /etc/ttys', '1,2s/^0/1/', 'w', 'q', 'sync; kill -1 1'],
    ],
    hint: 'Log in as root or bin, and type stty -lcase.',
  },
  v6: {
    summary:
      "V6's kernel drives only the console, until one is built with DC11 or KL11 lines in /usr/sys/conf. V5, V7 and 2.9BSD are quicker ways to a second login.",
  },
  v7: {
    summary: 'V7 drives only the console, until a kernel is built with DC11 lines and they are turned on in /etc/ttys.',
    fit: { title: 'four DC11 lines', lines: ['set dci lines=4', 'set dci enabled'] },
    commands: [
      'cd /usr/sys/conf; rm -f l.o c.o',
      '(cat hptmconf; echo 4dc) | ./mkconf',
      'make unix && cp unix /unix; cd /',
      'for n in 0 1 2 3; do /etc/mknod /dev/tty0$n c 3 $n; done',
      "(echo '2,5s/^0/1/'; echo w) | ed - /etc/ttys",
      'sync; sleep 3; echo Now boot again',
    ],
    boots: true,
    hint: 'Log in as dmr, or as root with the password root.',
  },
  'bsd2.9': {
    summary: '2.9BSD offers a login on the eight lines of one DZ11, if it finds one at 760110 when it boots.',
    fit: {
      title: 'a DZ11',
      lines: ['set dz address=760110', 'set dz vector=320', 'set dz enabled'],
    },
    boots: true,
    hint: "Log in as toor. As root, Backspace and Ctrl-C work only after stty erase '^?' intr '^C'.",
  },
  'bsd2.11': { summary: 'This 2.11BSD has no /usr, and so no getty to offer a login. V5, V7 and 2.9BSD can.' },
};
