// The session's side of the console line: what the guest has printed, who is waiting for some text, and the typist.
import { bytesOfText, textOfBytes } from '../../common/text.ts';
import type { Reply } from '../../guests/catalogue.ts';
import type { Machine } from '../../machine/machine.ts';
import { Expectations, type Match } from './expectations.ts';
import type { Sender, SenderState } from './sender.ts';
import { Transcript, type TranscriptPart } from './transcript.ts';
import type { Typist } from './typist.ts';

/** The characters that a snapshot keeps of the screen. */
const SCREENFUL = 16_384;
const NEWLINE = 0o12;

export interface ConsoleOutput {
  printByte(byte: number): void;
  print(text: string): void;
  notice(text: string): void;
}

/** What a snapshot keeps of the console. */
export interface ConsoleState {
  readonly transcript: TranscriptPart;
  readonly pending: number[];
  readonly paste: string;
  readonly replies: Reply[];
  readonly sends?: SenderState;
}

export class SessionConsole {
  readonly transcript: Transcript = new Transcript();
  readonly expectations: Expectations = new Expectations();
  /** The expectations that stopped the latest run, on this line or another. */
  met: Match[] = [];
  /** Gives what the terminal shows of a character, and expectations hear. Undefined for one that it drops. */
  filter: (byte: number) => number | undefined = (byte) => byte;
  /** While set, nothing that the machine prints or has to tell is shown. */
  muted = false;
  atLineStart = true;
  /** Printed by the guest and not yet shown. The hosted kernel may print a little more before it can stop. */
  private pending: number[] = [];
  private paused = false;

  constructor(
    private readonly machine: Machine,
    private readonly output: ConsoleOutput,
    readonly typist: Typist,
    readonly sender: Sender,
  ) {
    machine.console.listen((byte) => {
      if (this.muted) this.transcript.show(machine.console.printed - 1, byte, () => [byte]);
      else {
        this.pending.push(byte);
        this.showPending();
      }
    });
  }

  /** How many characters have been shown since power-on. */
  get shown(): number {
    return this.machine.console.printed - this.pending.length;
  }

  /** The end of what has been shown, for drawing the screen again. */
  get screen(): Uint8Array {
    return this.transcript.screen(this.shown, SCREENFUL);
  }

  /** Prints a line that is not the guest's, and never on the end of one that is. */
  say(text: string): void {
    this.endLine();
    this.output.print(`${text}\n`);
  }

  endLine(): void {
    if (!this.atLineStart) this.output.print('\n');
    this.atLineStart = true;
  }

  /** For what the machine has to tell, which it does not do again when that moment is replayed. */
  notice(text: string): void {
    if (!this.muted) this.output.notice(text);
  }

  /** What the guest prints from here on waits for `resume`. Meeting an expectation does this too. */
  pause(): void {
    this.paused = true;
  }

  /** Shows what has been waiting, up to any text that is expected. */
  resume(): void {
    this.met = [];
    this.paused = false;
    this.showPending();
  }

  whileMuted(work: () => void): void {
    this.muted = true;
    try {
      work();
    } finally {
      this.muted = false;
    }
  }

  /** For a new boot, or a move to another moment. What was pending goes to the transcript, and is never shown. */
  discardPending(): void {
    const { shown } = this;
    for (const [index, byte] of this.pending.entries()) this.transcript.show(shown + index, byte, () => [byte]);
    this.pending = [];
    this.typist.forget();
  }

  /** With a screenful from before the character numbered `from`. */
  save(from: number): ConsoleState {
    return {
      transcript: this.transcript.part(from - SCREENFUL, this.shown),
      pending: [...this.pending],
      paste: textOfBytes(this.typist.unsent),
      replies: [...this.typist.replies],
      sends: this.sender.save(),
    };
  }

  restore({ transcript, pending, paste, replies, sends }: ConsoleState): void {
    this.transcript.keep(transcript);
    this.pending = [...pending];
    this.typist.paste(bytesOfText(paste));
    this.typist.replies = replies;
    this.sender.restore(sends);
  }

  private showPending(): void {
    const { pending, shown, transcript, typist } = this;
    let count = 0;
    for (; !this.paused && count < pending.length; count++) {
      const printed = pending[count];
      const byte = this.filter(printed);
      const text = transcript.show(shown + count, printed, () => (byte === undefined ? [] : typist.shown(byte)));
      for (const each of text) this.output.printByte(each);
      if (byte === undefined) continue;
      if (byte >= 0o40 || byte === NEWLINE) this.atLineStart = byte === NEWLINE;
      const match = this.expectations.hear(byte);
      if (!match) continue;
      this.met.push(match);
      this.pause();
      this.machine.interpreter.requestStop();
    }
    if (count > 0) this.pending = pending.slice(count);
  }
}
