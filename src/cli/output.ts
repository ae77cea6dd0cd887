// Writing to standard output, standard error and other streams, whose reader may be slow, stalled or gone.
import { constants, openSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { hasDeadline, waitToRetry } from './deadline.ts';
import { systemCause } from './files.ts';

const BUFFER_BYTES = 64 * 1024;
/** A reader that is only slow is given this long after --timeout for the last of the output. */
const GRACE_MS = 500;
/** The pipe is full; or it is a named one, and has no reader yet. */
const NOT_READY = ['EAGAIN', 'ENXIO'];

/** A stream takes no more, which ends the run. */
export class OutputFailure extends Error {
  constructor(
    message: string,
    /** Its reader has gone, as `head` does, or its terminal has been closed. That is nobody's fault. */
    readonly unwanted: boolean,
  ) {
    super(message);
  }
}

/** Gathers small writes. Adding to it never waits and never throws, so the machine may do that at any moment. */
export class Output {
  private buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private length = 0;
  private readonly unsent: Uint8Array[] = [];
  private descriptor: number | undefined = undefined;
  private isTerminal = false;
  private failure: OutputFailure | undefined = undefined;

  /** `open` is not called until there is something to write. */
  constructor(
    private readonly name: string,
    private readonly open: () => number,
  ) {}

  byte(byte: number): void {
    if (this.length === BUFFER_BYTES) this.closeBuffer();
    this.buffer[this.length++] = byte;
  }

  text(text: string): void {
    if (Buffer.byteLength(text) > BUFFER_BYTES - this.length) this.bytes(Buffer.from(text));
    else this.length += this.buffer.write(text, this.length);
  }

  bytes(bytes: Uint8Array): void {
    this.closeBuffer();
    if (bytes.length > 0) this.unsent.push(bytes);
  }

  /** Writes what the reader will take now, and says whether that was all. Throws an OutputFailure. */
  send(): boolean {
    const { unsent } = this;
    this.closeBuffer();
    while (unsent.length > 0 && !this.failure) {
      try {
        const written = writeSync(this.opened(), unsent[0]);
        if (written < unsent[0].length) unsent[0] = unsent[0].subarray(written);
        else unsent.shift();
      } catch (error) {
        const { code = '' } = error as NodeJS.ErrnoException;
        if (NOT_READY.includes(code)) return false;
        const unwanted = code === 'EPIPE' || code === 'ECONNRESET' || (code === 'EIO' && this.isTerminal);
        this.failure = new OutputFailure(`${this.name}: ${systemCause(error) ?? error}`, unwanted);
      }
    }
    if (!this.failure) return true;
    unsent.length = 0;
    throw this.failure;
  }

  /** Blocks until all is written. Throws an OutputFailure, or TimedOut. */
  flush(): void {
    while (!this.send()) waitToRetry(GRACE_MS);
  }

  private opened(): number {
    if (this.descriptor === undefined) {
      this.descriptor = this.open();
      this.isTerminal = isatty(this.descriptor) || TERMINALS.includes(this.descriptor);
    }
    return this.descriptor;
  }

  private closeBuffer(): void {
    if (this.length > 0) this.unsent.push(Buffer.from(this.buffer.subarray(0, this.length)));
    this.length = 0;
  }
}

/** Those of the three standard descriptors that were a terminal at the start. One that has been closed since is none. */
export const TERMINALS: readonly number[] = [0, 1, 2].filter(isatty);

/** A descriptor for the stream whose writes do not block, as far as the system allows. */
function withoutBlocking(name: 'stdout' | 'stderr'): number {
  // Node makes a pipe non-blocking when its stream is first asked for, but never a terminal.
  const { fd, isTTY } = process[name];
  try {
    if (isTTY && hasDeadline())
      return openSync(`/proc/self/fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  } catch {
    // Only Linux can open it again.
  }
  return fd;
}

export const stdout: Output = new Output('standard output', () => withoutBlocking('stdout'));
const stderr = new Output('standard error', () => withoutBlocking('stderr'));

export function printBytes(bytes: Uint8Array): void {
  stdout.bytes(bytes);
  stdout.flush();
}

export function printLines(lines: readonly string[]): void {
  printBytes(Buffer.from(lines.map((line) => `${line}\n`).join('')));
}

/** On standard error, after whatever standard output is ready to take. */
export function printError(text: string): void {
  stderr.text(text);
  for (const write of [() => stdout.send(), () => stderr.flush()]) {
    try {
      write();
    } catch {
      // A failure of stdout comes again at its next use, and there is nowhere to tell of one of stderr.
    }
  }
}
