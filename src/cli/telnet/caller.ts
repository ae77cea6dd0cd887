// One client's connection. The machine never waits for it, and it never holds more than a fixed amount of memory.
import type { Socket } from 'node:net';
import { bytesOfText } from '../../common/text.ts';
import { QueryFilter } from '../../formats/escape-sequences.ts';
import { Decoder, encode, GREETING } from './protocol.ts';

/** A client that has this much unread loses what is printed next. */
const MOST_UNSENT = 256 * 1024;
/** A client that has gone without a word is probed after this many milliseconds. */
const KEEP_ALIVE_MS = 30_000;
/** One that has only closed its sending side is still sent the answer, until the line has been silent this long. */
const LINGER_MS = 500;

export class Caller {
  readonly address: string;
  private readonly decoder: Decoder | undefined;
  private readonly filter = new QueryFilter();
  private keys: number[] = [];
  private output: number[] = [];
  private ended = false;
  private activeAt = performance.now();

  /** `wake` is called whenever there is news. */
  constructor(
    private readonly socket: Socket,
    telnet: boolean,
    wake: () => void,
  ) {
    this.address = `${socket.remoteAddress}:${socket.remotePort}`;
    this.decoder = telnet ? new Decoder() : undefined;
    socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
    socket.on('data', (bytes) => {
      const { keys, replies } = this.decoder?.decode(bytes) ?? { keys: [...bytes], replies: [] };
      this.keys = this.keys.concat(keys);
      this.write(Uint8Array.from(replies));
      // No more is read until the guest has had these, so TCP holds a flood back.
      socket.pause();
      wake();
    });
    socket.on('end', () => {
      this.ended = true;
      this.activeAt = performance.now();
    });
    socket.on('error', () => socket.destroy()).on('close', wake);
    if (telnet) this.write(GREETING);
  }

  /** `keysWaiting` have been taken from it, and have not reached the guest. */
  isGone(keysWaiting: number): boolean {
    const finished = this.ended && this.keys.length + keysWaiting === 0;
    return this.socket.destroyed || (finished && performance.now() - this.activeAt > LINGER_MS);
  }

  takeKeys(most: number): number[] {
    const keys = this.keys.splice(0, most);
    if (keys.length > 0) this.activeAt = performance.now();
    if (this.keys.length === 0) this.socket.resume();
    return keys;
  }

  /** A query that is `old` has had its answer, and is left out. */
  print(byte: number, old = false): void {
    if (this.output.length < MOST_UNSENT)
      this.output.push(...bytesOfText(this.filter.pass(String.fromCharCode(byte), old)));
  }

  /** Sends what has been printed. */
  flush(): void {
    const { output } = this;
    if (output.length === 0) return;
    this.output = [];
    this.activeAt = performance.now();
    this.write(this.decoder ? encode(output) : Uint8Array.from(output));
  }

  close(): void {
    this.flush();
    this.socket.destroy();
  }

  private write(bytes: Uint8Array): void {
    const { socket } = this;
    if (bytes.length > 0 && socket.writable && socket.writableLength < MOST_UNSENT) socket.write(bytes);
  }
}
