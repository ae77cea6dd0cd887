// The console driver: the DL11's two interrupts, and the queues between them and the processes. Follows V6's kl.c and
// the queueing in tty.c.

import type { Task } from '../../block/host.ts';
import { FLAG, listOf, NUMBER, record, type State } from '../../common/state.ts';
import { DL11_LEVEL, DlAddress, DlStatus, DlVector } from '../../devices/dl11.ts';
import type { Core } from '../core/core.ts';
import { Priority } from '../core/thread.ts';
import { Errno } from '../errno.ts';
import type { Io } from '../fs/io.ts';
import { Signal } from '../proc/signal-numbers.ts';
import type { CharacterDevice, Opener } from './character.ts';
import { edited, initialModes, Key, OutputFormatter, received, TtyFlag, type TtyModes } from './line-discipline.ts';

/** With this many characters typed and unread, all are thrown away. */
export const MOST_TYPED = 256;
/** A writer sleeps while more than HIGH_WATER characters wait to be printed, and is woken at LOW_WATER. */
const HIGH_WATER = 50;
const LOW_WATER = 30;
/** With this many characters waiting to be printed, keys are no longer echoed. */
const MOST_QUEUED = 600;
/** The priority that guards the queues. It holds off timeouts too, because they restart output. */
const TTY_LEVEL = 5;

const STORED_MODES = record<TtyModes>({
  speeds: ['speeds', NUMBER],
  erase: ['erase', NUMBER],
  kill: ['kill', NUMBER],
  flags: ['flags', NUMBER],
});

export class Console implements CharacterDevice {
  modes: TtyModes = initialModes();
  private isOpen = false;
  /** The input, not yet edited: the finished lines, and last the line being typed, which may be empty. */
  private typed: number[][] = [[]];
  /** The rest of an edited line, of which a read took only the first part. */
  private unread: number[] = [];
  private readonly output: number[] = [];
  private readonly formatter = new OutputFormatter();
  /** Output is stopped for a few ticks, to let the terminal's carriage move. */
  private pausing = false;

  constructor(
    private readonly core: Core,
    /** Sends a signal to every process that belongs to the console. */
    private readonly signalAll: (signal: number) => void,
  ) {
    core.processor.onInterrupt(DlVector.receiver, DL11_LEVEL, () => this.keyArrived());
    core.processor.onInterrupt(DlVector.transmitter, DL11_LEVEL, () => this.printerReady());
  }

  /** The characters typed and not yet read. As in V6, the end of each line counts as one more. */
  get typedAhead(): number {
    return this.typed.reduce((count, line) => count + line.length + 1, -1);
  }

  get unprinted(): number {
    return this.output.length;
  }

  /**
   * True if part of a line is unread while another reader sleeps. A snapshot cannot be taken then: on a restore that
   * reader would start its read again, and take the rest of the line.
   */
  get lineHalfRead(): boolean {
    return this.unread.length > 0 && this.core.scheduler.threads.some(({ channel }) => channel === this);
  }

  open(unit: number, process: Opener): void {
    if (unit !== 0) throw new Errno('ENXIO');
    process.hasConsole = true;
    if (!this.isOpen) this.modes = { ...initialModes(), speeds: this.modes.speeds };
    this.isOpen = true;
    for (const address of [DlAddress.RCSR, DlAddress.XCSR]) this.core.processor.write(address, DlStatus.enable);
  }

  *close(): Task {
    yield* this.setModes(this.modes);
    this.isOpen = false;
  }

  /** Reads at most one line. A line that is only the end-of-file key gives no bytes. */
  *read(_unit: number, io: Io): Task {
    if (this.unread.length === 0) {
      yield* this.sleepUntil(() => this.typed.length > 1, this, Priority.ttyInput, 'a key');
      this.unread = edited(this.typed.shift() ?? [], this.modes);
    }
    const bytes = Uint8Array.from(this.unread.splice(0, io.remaining));
    this.core.charge('ttyByte', bytes.length);
    io.copyOut(bytes);
  }

  *write(_unit: number, io: Io): Task {
    const byte = new Uint8Array(1);
    while (io.remaining > 0) {
      io.copyIn(byte);
      this.core.charge('ttyByte');
      if (this.output.length > HIGH_WATER) yield* this.untilPrinted(HIGH_WATER);
      this.queue(byte[0]);
      yield* this.core.yieldToHost();
    }
    this.start();
  }

  /**
   * Changes the modes, as stty does: it first waits for the output to be printed, and discards what was typed ahead.
   */
  *setModes(modes: TtyModes): Task {
    yield* this.untilPrinted(0);
    this.flush();
    this.modes = modes;
  }

  declareState(state: State): void {
    state.version(1);
    this.modes = state.field('modes', STORED_MODES, this.modes);
    this.isOpen = state.field('open', FLAG, this.isOpen);
    this.typed = state.field('typed', listOf(listOf(NUMBER)), this.typed);
    state.list('unread', NUMBER, this.unread);
    state.list('output', NUMBER, this.output);
    state.part('printer', this.formatter);
  }

  private *untilPrinted(left: number): Task {
    this.start();
    yield* this.sleepUntil(() => this.output.length <= left, this.output, Priority.ttyOutput, 'the printer');
  }

  private *sleepUntil(condition: () => boolean, channel: object, priority: number, what: string): Task {
    const { processor } = this.core;
    const level = processor.spl(TTY_LEVEL);
    while (!condition()) yield* this.core.sleep(channel, priority, what);
    processor.splx(level);
  }

  private flush(): void {
    this.typed = [[]];
    this.unread = [];
    this.output.length = 0;
    this.core.wakeup(this);
    this.core.wakeup(this.output);
  }

  /** The receiver's interrupt handler. */
  private keyArrived(): void {
    const { core, modes } = this;
    const key = received(core.processor.read(DlAddress.RBUF), modes);
    const raw = (modes.flags & TtyFlag.raw) !== 0;
    core.charge('ttyInput');
    const signal = raw
      ? undefined
      : key === Key.interrupt
        ? Signal.interrupt
        : key === Key.quit
          ? Signal.quit
          : undefined;
    if (signal) this.signalAll(signal);
    if (signal || this.typedAhead >= MOST_TYPED) {
      this.flush();
      return;
    }
    this.typed[this.typed.length - 1].push(key);
    if (raw || key === Key.newline || key === Key.endOfFile) {
      this.typed.push([]);
      core.wakeup(this);
    }
    if (modes.flags & TtyFlag.echo && this.output.length < MOST_QUEUED) {
      this.queue(key);
      this.start();
    }
  }

  /** The transmitter's interrupt handler. */
  private printerReady(): void {
    this.core.charge('ttyInterrupt');
    this.start();
  }

  private queue(character: number): void {
    const items = this.formatter.format(character, this.modes);
    this.output.push(...items);
    this.core.charge('ttyOutput', items.length);
  }

  /** Sends the next character if the line is free. */
  private start(): void {
    const { core, output } = this;
    core.charge('ttyStart');
    if (this.pausing || output.length === 0 || !(core.processor.read(DlAddress.XCSR) & DlStatus.done)) return;
    const item = output.shift() ?? 0;
    if (item >= 0) core.processor.write(DlAddress.XBUF, withEvenParity(item));
    else {
      this.pausing = true;
      core.clock.timeout(-item, () => {
        this.pausing = false;
        this.start();
      });
    }
    if (output.length === 0 || output.length === LOW_WATER) core.wakeup(output);
  }
}

function withEvenParity(character: number): number {
  let parity = 0;
  for (let bits = character; bits !== 0; bits >>= 1) parity ^= bits & 1;
  return character | (parity << 7);
}
