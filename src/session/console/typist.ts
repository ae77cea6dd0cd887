// Stands between a modern keyboard and the console. For a Unix guest it turns Backspace, Ctrl-C and Ctrl-U into
// that terminal's own keys, makes its erase and kill characters plain, and corrects their echo. For any guest it
// feeds a paste no faster than it can be taken.

import { InputError, quote } from '../../common/errors.ts';
import { bytesOfText } from '../../common/text.ts';
import type { Dl11 } from '../../devices/dl11.ts';
import type { Reply } from '../../guests/catalogue.ts';
import { Key, TtyFlag } from '../../kernel/drivers/line-discipline.ts';
import type { GuestTty } from '../../machine/guest-kernel.ts';
import { TURN_MS } from '../../machine/pacing.ts';

export const LONGEST_PASTE: number = 16 * 1024 * 1024;

const CONTROL_C = 0o3;
const CONTROL_U = 0o25;
const BACKSLASH = 0o134;
const SPACE = 0o40;
/** V6 lets a backslash quote these, and only these. */
const QUOTABLE = [0o43, 0o100];
const RUB_OUT = [Key.backspace, SPACE, Key.backspace];
/** V6 throws everything away at 256 unread characters. A longer line is handed over in parts. */
const LONGEST_PART = 200;
/** Echo comes out of the same small pool as input. */
const MOST_UNPRINTED = 40;
const KEYS_IN_TURN = 24;
/** With any other guest, a pasted line waits until the console has been quiet for this many turns. */
const QUIET_TURNS = 3;
/** An echo that has not come after this many turns never will. */
const ECHO_TURNS = 100;

/** A prompt that has not come after this many turns is no longer hurried towards. */
const PROMPT_TURNS = 3000;

const endsLine = (key: number): boolean => key === Key.return || key === Key.newline || key === Key.endOfFile;

/** Gives the text back, or throws an InputError if it has a character that does not fit in a byte. */
export function checkConsoleText(text: string): string {
  const [foreign] = /[\u0100-\u{10ffff}]/u.exec(text) ?? [];
  if (foreign) throw new InputError(`the console has no ${quote(foreign)}`);
  return text;
}

export class Typist {
  /** Keys go to the guest as they are, as in 1975. */
  raw = false;
  /** Answers still to be given for the user, in order. Pastes wait for them. */
  replies: readonly Reply[] = [];
  private heard = '';
  private replyIn = 0;
  private turnsSinceReply = 0;
  private pasted: Uint8Array = new Uint8Array();
  private sent = 0;
  /** The line so far: for each character on the screen, the keys that the guest was given for it. */
  private line: number[][] = [];
  /** Echoes to come, and what to show in place of each. */
  private echoes: { key: number; shown: readonly number[] }[] = [];
  private echoTurns = 0;
  private quietTurns = 0;
  private traffic = 0;
  private midLine = false;

  constructor(
    private readonly console: Pick<Dl11, 'keysWaiting' | 'traffic'>,
    private readonly type: (keys: ArrayLike<number>) => void,
    private readonly guest: () => GuestTty | undefined,
  ) {}

  /** How much of the paste is still to go, and how long it was. */
  get progress(): { left: number; total: number } {
    return { left: this.pasted.length - this.sent, total: this.pasted.length };
  }

  get unsent(): Uint8Array {
    return this.pasted.subarray(this.sent);
  }

  /** A paste is being taken or a system is on its way to its shell, so there is work although the machine may look idle. */
  get busy(): boolean {
    if (this.replies.length > 0) return this.turnsSinceReply < PROMPT_TURNS;
    const tty = this.progress.left > 0 ? this.guest() : undefined;
    return tty !== undefined && (tty.reading || tty.unprinted > 0);
  }

  /** Everything has been typed and read, and a Unix guest is waiting for more. */
  get drained(): boolean {
    const tty = this.progress.left + this.console.keysWaiting + this.replies.length === 0 ? this.guest() : undefined;
    return tty?.reading === true && tty.unprinted === 0;
  }

  /** Keys that have just been pressed. During a paste they join it, except that Ctrl-C cancels it. */
  press(keys: Uint8Array): void {
    if (keys.includes(CONTROL_C)) this.cancel();
    if (this.progress.left > 0) this.paste(keys);
    else for (const key of keys) this.send(key, this.guest());
  }

  /** Any line ending becomes Return. False if the text is too long, and then none of it is taken. */
  paste(text: Uint8Array): boolean {
    if (this.progress.left + text.length > LONGEST_PASTE) return false;
    const keys = text
      .filter((key, index) => key !== Key.newline || text[index - 1] !== Key.return)
      .map((key) => (key === Key.newline ? Key.return : key));
    const all = new Uint8Array(this.progress.left + keys.length);
    all.set(this.pasted.subarray(this.sent));
    all.set(keys, this.progress.left);
    this.pasted = all;
    this.sent = 0;
    return true;
  }

  cancel(): void {
    this.pasted = new Uint8Array();
    this.sent = 0;
  }

  /** For a new boot, or a return to another time. */
  forget(): void {
    this.line = [];
    this.echoes = [];
    this.midLine = false;
    this.replies = [];
    this.replyIn = this.turnsSinceReply = 0;
  }

  /** Called between turns of the machine, which are TURN_MS of its time. */
  turn(): void {
    const { console } = this;
    if (this.echoes.length > 0 && ++this.echoTurns > ECHO_TURNS) this.echoes = [];
    this.quietTurns = console.traffic === this.traffic ? this.quietTurns + 1 : 0;
    this.traffic = console.traffic;
    this.turnsSinceReply++;
    if (this.replyIn === 0 && this.replies[0]?.after === '') this.replyIn = QUIET_TURNS;
    if (this.replyIn > 0 && --this.replyIn === 0) this.reply();
    if (this.progress.left === 0 || console.keysWaiting > 0 || this.replies.length > 0) return;
    const tty = this.guest();
    if (tty ? !tty.reading || tty.unprinted > MOST_UNPRINTED : !this.midLine && this.quietTurns < QUIET_TURNS) return;
    // A program in raw mode gets one key for each read.
    for (let count = tty && tty.flags & TtyFlag.raw ? 1 : KEYS_IN_TURN; count > 0 && this.progress.left > 0; count--) {
      const full = tty && tty.typedAhead + console.keysWaiting >= LONGEST_PART && this.lastKey !== BACKSLASH;
      const key = full ? Key.endOfFile : this.pasted[this.sent++];
      this.send(key, tty);
      this.midLine = !endsLine(key);
      if (!this.midLine) break;
    }
  }

  /** What to show for a character that the guest has printed. */
  shown(byte: number): readonly number[] {
    if (this.replies.length > 0) {
      const [{ after, wait = 0 }] = this.replies;
      this.heard = (this.heard + String.fromCharCode(byte)).slice(-after.length);
      if (this.heard === after) this.replyIn = QUIET_TURNS + Math.ceil(wait / TURN_MS);
    }
    if (this.echoes.length === 0 || (this.echoes[0].key | SPACE) !== (byte | SPACE)) return [byte];
    return this.echoes.shift()?.shown ?? [];
  }

  private reply(): void {
    this.type(bytesOfText(this.replies[0]?.keys ?? ''));
    this.replies = this.replies.slice(1);
    this.turnsSinceReply = 0;
  }

  private get lastKey(): number | undefined {
    return this.line.at(-1)?.at(-1);
  }

  private send(key: number, tty: GuestTty | undefined): void {
    if (this.raw || !tty || tty.flags & TtyFlag.raw) {
      this.line = [];
      this.type([key]);
    } else if (key === Key.interrupt || key === Key.backspace) this.erase(tty);
    else if (key === CONTROL_U) while (this.line.length > 0) this.erase(tty);
    else if (key === CONTROL_C || key === Key.quit || endsLine(key)) {
      this.line = [];
      if (!endsLine(key)) this.echoes = [];
      this.type([key === CONTROL_C ? Key.interrupt : key]);
    } else {
      const quoted = QUOTABLE.includes(key) && (key === tty.erase || key === tty.kill || this.lastKey === BACKSLASH);
      if (quoted) this.typeWithEchoReplaced(tty, [BACKSLASH], []);
      this.type([key]);
      this.line.push(quoted ? [BACKSLASH, key] : [key]);
    }
  }

  /** The guest cannot erase a backslash, since that quotes the erase character. So the line is typed anew. */
  private erase(tty: GuestTty): void {
    const afterBackslash = this.lastKey === BACKSLASH || this.line.at(-2)?.at(-1) === BACKSLASH;
    if (!this.line.pop()) return;
    this.typeWithEchoReplaced(tty, afterBackslash ? [SPACE, tty.kill, ...this.line.flat()] : [tty.erase], RUB_OUT);
  }

  /** Types keys, and has the screen show `shown` in place of the guest's echo of them. */
  private typeWithEchoReplaced({ flags }: GuestTty, keys: readonly number[], shown: readonly number[]): void {
    this.type(keys);
    if (!(flags & TtyFlag.echo)) return;
    this.echoes.push(...keys.map((key, index) => ({ key, shown: index === 0 ? shown : [] })));
    this.echoTurns = 0;
  }
}
