// The far end of a serial line: whatever is connected there, the keys that it has typed, and what it has been sent.
import { below, FLAG, type State, TEXT } from '../../common/state.ts';
import { TerminalModes } from '../../formats/escape-sequences.ts';
import { LOW_BYTE } from '../../unibus/registers.ts';

/** Among the keys, the line held at space for longer than a character. */
export const BREAK = 0o400;

const ASCII = 0o177;
const RECENT_CHARACTERS = 2000;
/** Enough to draw a full screen again, some while after an editor last did. */
const KEPT_CHARACTERS = 16_384;

/** How the interface at the near end hears from the terminal. */
export interface NearEnd {
  carrierChanged(): void;
  keysTyped(): void;
}

export class TerminalLine {
  private carrier = false;
  /** The keys from `nextKey` on have not reached the interface. */
  private readonly keys: number[] = [];
  private nextKey = 0;
  private text = '';
  private listeners: readonly ((byte: number) => void)[] = [];

  constructor(
    readonly name: string,
    private readonly nearEnd: NearEnd,
  ) {}

  /** The guest sees this as carrier. Hanging up discards the keys that are waiting. */
  get connected(): boolean {
    return this.carrier;
  }

  set connected(connected: boolean) {
    if (connected === this.carrier) return;
    this.carrier = connected;
    if (!connected) this.discardKeys();
    this.nearEnd.carrierChanged();
  }

  get keysWaiting(): number {
    return this.keys.length - this.nextKey;
  }

  /** The last 2,000 characters that it was sent, without their parity bits. */
  get recent(): string {
    return this.text.slice(-RECENT_CHARACTERS);
  }

  /** All that it has kept of what it was sent, after the modes that the rest had set. It still has the queries. */
  get printed(): string {
    return this.text;
  }

  /** Queues keys. They arrive at the line's speed, whether or not the guest keeps up. */
  type(bytes: Iterable<number>): void {
    for (const byte of bytes) this.keys.push(byte & LOW_BYTE);
    this.nearEnd.keysTyped();
  }

  /** Queues a break, which arrives as a null with a framing error. */
  typeBreak(): void {
    this.keys.push(BREAK);
    this.nearEnd.keysTyped();
  }

  /** Hears each character that it is sent, with all its data bits. Gives the function that ends the subscription. */
  listen(listener: (byte: number) => void): () => void {
    this.listeners = [...this.listeners, listener];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  /** For the interface: the next key or BREAK, if there is one. */
  takeKey(): number | undefined {
    if (this.keysWaiting === 0) return undefined;
    const key = this.keys[this.nextKey++];
    if (this.keysWaiting === 0) this.discardKeys();
    return key;
  }

  discardKeys(): void {
    this.keys.length = 0;
    this.nextKey = 0;
  }

  /** For the interface: a character has crossed the line. With nothing connected it is lost. */
  print(byte: number): void {
    if (!this.carrier) return;
    // Trimming only now and then avoids a copy for each character.
    const { text } = this;
    if (text.length >= 2 * KEPT_CHARACTERS)
      this.text = new TerminalModes().take(text.slice(0, -KEPT_CHARACTERS)).summary + text.slice(-KEPT_CHARACTERS);
    this.text += String.fromCharCode(byte & ASCII);
    for (const listener of this.listeners) listener(byte);
  }

  declareState(state: State): void {
    state.version(1);
    this.carrier = state.field('connected', FLAG, this.carrier);
    state.list('keys', below(BREAK + 1), this.keys);
    this.nextKey = state.field('nextKey', below(this.keys.length + 1), this.nextKey);
    this.text = state.field('text', TEXT, this.text);
  }
}
