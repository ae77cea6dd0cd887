// Hands standard input to the typist, and tells when a pipe's last key has been dealt with.

import { DlStatus } from '../devices/dl11.ts';
import { LONGEST_PASTE } from '../session/console/typist.ts';
import type { Session } from '../session/session.ts';
import { CONTROL_C } from './keyboard.ts';

const ESCAPE = 0o33;
/** A paste this long has its progress shown in the window's title. */
const LONG_PASTE = 4096;
const Title = { push: '\x1b[22;2t', pop: '\x1b[23;2t', set: (text: string): string => `\x1b]2;${text}\x07` } as const;
/** With nothing typed or printed for this many milliseconds, a guest that is no Unix is taken to have finished. */
const QUIET_MS = 3000;

export class GuestKeys {
  /** Whether anything has been typed at all. */
  used = false;
  private percent: number | undefined = undefined;
  private activity = { count: 0, at: 0, polls: 0, waited: 0 };

  constructor(private readonly session: Session) {}

  /** Keys that came together. More than one key's worth is a paste. */
  take(keys: Uint8Array): void {
    const { host } = this.session;
    const { typist } = this.session.console;
    if (keys.length === 0) return;
    this.used = true;
    this.activity.at = host.wall.now();
    const pressed = keys.length === 1 || (process.stdin.isTTY && (keys[0] === ESCAPE || keys.includes(CONTROL_C)));
    if (pressed && (process.stdin.isTTY || keys[0] === CONTROL_C)) typist.press(keys);
    else if (!typist.paste(keys))
      host.notice(`a paste may be ${LONGEST_PASTE / 2 ** 20} MB long at most; the rest is left out`);
  }

  /** The guest has taken all that was typed, and waits for more. */
  get finished(): boolean {
    const { kernel } = this.session;
    const { typist } = this.session.console;
    return typist.drained || (this.quiet && typist.progress.left === 0 && !kernel.tty && (this.used || this.wantsKeys));
  }

  /** Neither the console nor the disk has done anything of late. */
  get quiet(): boolean {
    const { machine, host } = this.session;
    const count = machine.traffic;
    if (count !== this.activity.count)
      this.activity = {
        count,
        at: host.wall.now(),
        polls: machine.console.emptyPolls,
        waited: machine.interpreter.waited,
      };
    return host.wall.now() - this.activity.at > QUIET_MS;
  }

  showProgress(ending = false): void {
    const { host } = this.session;
    const { typist } = this.session.console;
    const { left, total } = typist.progress;
    const shown = left > 0 && total >= LONG_PASTE && process.stdout.isTTY && !ending;
    const percent = shown ? Math.floor(100 - (100 * left) / total) : undefined;
    if (percent === this.percent) return;
    if (this.percent === undefined) host.print(Title.push);
    host.print(percent === undefined ? Title.pop : Title.set(`Pasting: ${percent}%. Ctrl-C cancels`));
    this.percent = percent;
  }

  /** Since it went quiet it has looked for a key or waited for an interrupt, so it is not just a long calculation. */
  get wantsKeys(): boolean {
    const { console, interpreter } = this.session.machine;
    const { polls, waited } = this.activity;
    return (
      console.emptyPolls > polls || interpreter.waited > waited || (console.receiver.status & DlStatus.enable) !== 0
    );
  }
}
