// The part of a line interface that turns characters into bits and back, in the time that the bits take. The DL11, DC11
// and DZ11 differ in the registers in front of it.
import { below, COUNT, FLAG, optional, type State } from '../../common/state.ts';
import { counted } from '../../common/text.ts';
import { isPending, SECOND, type Timer } from '../../unibus/clock.ts';
import type { RegisterField } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { type CharacterDevice, traceCharacter } from './events.ts';
import { characterTime, dataOf, formatText, type LineFormat } from './line-format.ts';
import { BREAK, TerminalLine } from './terminal-line.ts';

/** The errors of a received character, where the DL11 and the DZ11 both have them in the receiver buffer. */
export const Received = { OVERRUN: 0o040000, FRAMING: 0o020000, PARITY: 0o010000 } as const;

export const RECEIVED_ERROR_FIELDS: readonly RegisterField[] = [
  { name: 'OVRN', mask: Received.OVERRUN, meaning: 'the character before this one was lost' },
  { name: 'FRME', mask: Received.FRAMING, meaning: 'it had no stop bit, as in a break' },
  { name: 'PARE', mask: Received.PARITY, meaning: 'its parity was wrong' },
];

/** The transmitter's clock runs at this multiple of the baud rate. */
const TICKS_IN_A_BIT = 16;
const CHARACTER = optional(below(0o400));

/** What a port asks of the interface that it belongs to, and tells it. */
export interface PortOwner {
  format(direction: 'in' | 'out'): LineFormat;
  /** `errors` has bits of Received. */
  received(byte: number, errors: number): void;
  /** A character has begun to go out, so the holding register is free. */
  started(): void;
  /** The last character has gone out. */
  drained?(): void;
  carrierChanged?(): void;
}

export class Port {
  readonly terminal: TerminalLine;
  /** Characters moved, in either direction. */
  traffic = 0;
  /** The maintenance loop: the receiver hears the transmitter, and not the terminal. */
  looped = false;
  /** The transmitter holds the line at space. */
  breaking = false;
  /** The character that waits for the one in the shift register. */
  private holding: number | undefined = undefined;
  private shifting: number | undefined = undefined;
  private readonly shiftTimer: Timer;
  private readonly keyTimer: Timer;
  private readonly breakTimer: Timer;

  constructor(
    private readonly bus: Unibus,
    private readonly device: CharacterDevice,
    private readonly line: number,
    private readonly owner: PortOwner,
  ) {
    const name = `${device}${line}`;
    this.terminal = new TerminalLine(name, {
      carrierChanged: () => {
        if (this.terminal.keysWaiting === 0) bus.clock.cancel(this.keyTimer);
        owner.carrierChanged?.();
      },
      keysTyped: () => this.awaitKey(),
    });
    this.shiftTimer = bus.clock.timer(`${name}.shift`, () => this.shift());
    this.keyTimer = bus.clock.timer(`${name}.key`, () => this.receiveKey());
    this.breakTimer = bus.clock.timer(`${name}.break`, () => this.receive(BREAK));
  }

  /** It can take another character to send. */
  get ready(): boolean {
    return this.holding === undefined;
  }

  /** A character is on its way to the receiver. */
  get receiving(): boolean {
    return this.looped ? this.shifting !== undefined : this.terminal.keysWaiting > 0;
  }

  get busy(): boolean {
    return isPending(this.shiftTimer) || isPending(this.keyTimer);
  }

  /** Loads the holding register, over any character that is still there. */
  send(byte: number): void {
    const format = this.owner.format('out');
    this.holding = dataOf(byte, format);
    if (!isPending(this.shiftTimer)) this.after(this.shiftTimer, Math.round(SECOND / format.baud / TICKS_IN_A_BIT));
  }

  /** Sets the maintenance loop and the break. A break that goes round the loop for a character's time is received. */
  control(looped: boolean, breaking: boolean): void {
    const before = this.looped && this.breaking;
    this.looped = looped;
    this.breaking = breaking;
    if (!(looped && breaking)) this.bus.clock.cancel(this.breakTimer);
    else if (!before) this.after(this.breakTimer, characterTime(this.owner.format('in')));
  }

  /** Abandons what is being sent. The terminal knows nothing of it, and goes on typing. */
  init(): void {
    this.bus.clock.cancel(this.shiftTimer);
    this.holding = undefined;
    this.shifting = undefined;
    this.control(false, false);
  }

  /** Parts it from its terminal, for a line that is no longer in use. */
  unplug(): void {
    this.terminal.connected = false;
    this.terminal.discardKeys();
    this.bus.clock.cancel(this.keyTimer);
  }

  describe(): string {
    const { name, connected, keysWaiting } = this.terminal;
    const [input, output] = [formatText(this.owner.format('in')), formatText(this.owner.format('out'))];
    const facts = [
      input === output ? input : `${input} in, ${output} out`,
      connected ? 'connected' : 'nothing connected',
      this.looped && 'looped back',
      this.breaking && 'sending a break',
      keysWaiting > 0 && `${counted(keysWaiting, 'key')} waiting`,
    ];
    return `${name}: ${facts.filter(Boolean).join(', ')}`;
  }

  declareState(state: State): void {
    state.version(1);
    this.traffic = state.field('traffic', COUNT, this.traffic);
    this.looped = state.field('looped', FLAG, this.looped);
    this.breaking = state.field('breaking', FLAG, this.breaking);
    this.holding = state.field('holding', CHARACTER, this.holding);
    this.shifting = state.field('shifting', CHARACTER, this.shifting);
    state.part('terminal', this.terminal);
  }

  private after(timer: Timer, delay: number): void {
    this.bus.clock.schedule(timer, this.bus.clock.now + delay);
  }

  /** Ends the character in the shift register, if there is one, and begins the next. */
  private shift(): void {
    const finished = this.shifting;
    this.shifting = this.holding;
    this.holding = undefined;
    if (finished !== undefined && !this.breaking) this.deliver(finished);
    if (this.shifting === undefined) {
      this.owner.drained?.();
      return;
    }
    this.after(this.shiftTimer, characterTime(this.owner.format('out')));
    this.owner.started();
  }

  private deliver(byte: number): void {
    this.traffic++;
    traceCharacter(this.bus, this.device, this.line, 'out', byte);
    this.terminal.print(byte);
    if (this.looped) this.receive(byte);
  }

  private awaitKey(): void {
    if (this.terminal.keysWaiting > 0 && !isPending(this.keyTimer))
      this.after(this.keyTimer, characterTime(this.owner.format('in')));
  }

  private receiveKey(): void {
    const key = this.terminal.takeKey();
    if (key !== undefined && !this.looped) this.receive(key);
    this.awaitKey();
  }

  /** A break is all zeros, so it lacks its stop bit, and its parity bit too if that should be odd. */
  private receive(key: number): void {
    const format = this.owner.format('in');
    const byte = dataOf(key, format);
    const errors = key === BREAK ? Received.FRAMING | (format.parity === 'odd' ? Received.PARITY : 0) : 0;
    this.traffic++;
    traceCharacter(this.bus, this.device, this.line, 'in', byte);
    this.owner.received(byte, errors);
  }
}
