import { writeSync } from 'node:fs';

const BUFFER_BYTES = 64 * 1024;
const RETRY_MS = 2;

/** Gathers small writes to a descriptor. Flushing blocks, so a slow reader holds the machine back and memory stays flat. */
export class Output {
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private length = 0;

  /** `descriptor` is not asked for until there is something to write. */
  constructor(private readonly descriptor: () => number) {}

  byte(byte: number): void {
    if (this.length === BUFFER_BYTES) this.flush();
    this.buffer[this.length++] = byte;
  }

  text(text: string): void {
    if (Buffer.byteLength(text) > BUFFER_BYTES - this.length) for (const byte of Buffer.from(text)) this.byte(byte);
    else this.length += this.buffer.write(text, this.length);
  }

  flush(): void {
    const { length } = this;
    this.length = 0;
    for (let done = 0; done < length; ) {
      try {
        done += writeSync(this.descriptor(), this.buffer, done, length - done);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
      }
    }
  }
}

export const STDOUT = 1;

export function printBytes(bytes: Uint8Array): void {
  const output = new Output(() => STDOUT);
  for (const byte of bytes) output.byte(byte);
  output.flush();
}

export function printLines(lines: readonly string[]): void {
  printBytes(Buffer.from(lines.map((line) => `${line}\n`).join('')));
}
