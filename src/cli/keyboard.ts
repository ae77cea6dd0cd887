// Standard input, shared between the guest and the monitor's prompt.
import { createInterface, type Interface } from 'node:readline';
import { PassThrough } from 'node:stream';

/** Ctrl-E */
const MONITOR_KEY = 0o5;
export const CONTROL_C = 0o3;
const LINE_ENDS = [0o12, 0o15];

export interface KeyboardListener {
  /** False during a command that does not run the guest, such as `back`. What is typed then waits for the prompt. */
  guestIsRunning(): boolean;
  /** If not, what has come through a pipe waits, and may yet go to the prompt. `stopping` says that it has a Ctrl-E. */
  guestTakesPipe(stopping: boolean): boolean;
  keys(bytes: Uint8Array): void;
  /** Whether a Ctrl-E that has come through a pipe may act yet: what came before it is typed first. */
  readyForMonitor(): boolean;
  monitorKey(): void;
}

export class Keyboard {
  /** The key that stops the machine. */
  monitorKey: number = MONITOR_KEY;
  closed = false;
  private unread: Buffer = Buffer.alloc(0);
  private ended = false;
  /** Who gets the next key. With nobody, it waits. */
  private reader: 'guest' | 'prompt' | undefined = undefined;
  private readonly promptInput = new PassThrough();
  private editor: Interface | undefined = undefined;
  private answer: ((line: string | undefined) => void) | undefined = undefined;
  private editorClosed = false;

  /** A terminal is in raw mode from here until `close`. */
  constructor(private readonly listener: KeyboardListener) {
    const { stdin } = process;
    if (stdin.isTTY) stdin.setRawMode(true);
    stdin.on('data', (chunk: Buffer) => {
      this.unread = Buffer.concat([this.unread, chunk]);
      this.deliver();
    });
    for (const event of ['end', 'error']) {
      stdin.on(event, () => {
        this.ended = true;
        this.deliver();
      });
    }
  }

  /** Nothing more will come. */
  get exhausted(): boolean {
    return this.ended && this.unread.length === 0;
  }

  /** Offers again what has had to wait. */
  poll(): void {
    if (this.reader === 'guest' && this.unread.length > 0) this.deliver();
  }

  /** After a stop that a script has gone on from. */
  takeBack(): void {
    if (!this.reader) this.giveToGuest();
  }

  /** Leaves the terminal, in its usual modes, to another program. */
  async lend<Result>(work: () => Promise<Result>): Promise<Result> {
    const { stdin } = process;
    if (!stdin.isTTY) return work();
    stdin.pause().setRawMode(false);
    try {
      return await work();
    } finally {
      if (!stdin.destroyed) stdin.setRawMode(true).resume();
    }
  }

  giveToGuest(): void {
    this.reader = 'guest';
    this.deliver();
  }

  /** One edited line; undefined at the end of input. */
  prompt(text: string): Promise<string | undefined> {
    if (this.editorClosed) return Promise.resolve(undefined);
    this.editor ??= this.openEditor();
    this.editor.setPrompt(text);
    this.editor.prompt();
    return new Promise((resolve) => {
      this.answer = resolve;
      this.reader = 'prompt';
      this.deliver();
    });
  }

  close(): void {
    const { stdin } = process;
    this.closed = true;
    this.editor?.close();
    if (stdin.isTTY && !stdin.destroyed) stdin.setRawMode(false);
    stdin.destroy();
  }

  private openEditor(): Interface {
    // The terminal's own output finds the same failure, and reports it.
    process.stdout.on('error', () => {});
    const editor = createInterface({
      input: this.promptInput,
      output: process.stdout,
      terminal: process.stdin.isTTY === true,
    });
    editor.on('line', (line) => {
      this.reader = undefined;
      this.answer?.(line);
    });
    editor.on('close', () => {
      this.editorClosed = true;
      this.answer?.(undefined);
    });
    return editor;
  }

  /** At a terminal, Ctrl-E or Ctrl-C stops the command, and drops what was typed ahead of it. */
  private heedStopKey(): void {
    const stop = process.stdin.isTTY
      ? this.unread.findIndex((byte) => byte === this.monitorKey || byte === CONTROL_C)
      : -1;
    if (stop < 0) return;
    this.unread = this.unread.subarray(stop + 1);
    this.reader = undefined;
    this.listener.monitorKey();
  }

  private deliver(): void {
    const { unread, reader } = this;
    if (!reader) return;
    if (reader === 'guest' && !this.listener.guestIsRunning()) {
      this.heedStopKey();
      return;
    }
    if (reader === 'guest' && !process.stdin.isTTY && !this.listener.guestTakesPipe(unread.includes(this.monitorKey)))
      return;
    const stop = unread.findIndex((byte) => (reader === 'guest' ? byte === this.monitorKey : LINE_ENDS.includes(byte)));
    this.unread = unread.subarray(stop < 0 ? unread.length : stop + 1);
    if (reader === 'prompt') {
      this.promptInput.write(stop < 0 ? unread : unread.subarray(0, stop + 1));
      // The line feed of a CR LF pair ends no line, so the rest is offered again.
      if (this.unread.length > 0) setImmediate(() => this.deliver());
      else if (this.ended) this.promptInput.end();
      return;
    }
    this.listener.keys(stop < 0 ? unread : unread.subarray(0, stop));
    if (stop < 0) return;
    if (!process.stdin.isTTY && !this.listener.readyForMonitor()) {
      this.unread = unread.subarray(stop);
      return;
    }
    this.reader = undefined;
    this.listener.monitorKey();
  }
}
