// The console driver: the DL11's two interrupts, and the queues between them and the processes.

import type { Task } from '../../block/host.ts';
import { FLAG, listOf, NUMBER, record, type State } from '../../common/state.ts';
import { DL11_LEVEL, DlAddress, DlStatus, DlVector } from '../../devices/dl11.ts';
import type { Core } from '../core/core.ts';
import { Priority } from '../core/proc.ts';
import { Errno } from '../errno.ts';
import type { Io } from '../fs/io.ts';
import { Signal } from '../proc/signal-numbers.ts';
import type { CharacterDevice, Opener } from './character.ts';
import { edited, initialModes, Key, Printer, received, TtyFlag, type TtyModes } from './line-discipline.ts';

/** With this many characters typed and unread, all are thrown away. */
export const MOST_TYPED = 256;
/** A writer sleeps above the first, and is woken at the second. */
const HIGH_WATER = 50;
const LOW_WATER = 30;
/** Echo beyond this is lost. */
const MOST_QUEUED = 600;
/** Holds off the timeouts too, which restart output. */
const TTY_LEVEL = 5;

const MODES = record<TtyModes>({
  speeds: ['speeds', NUMBER],
  erase: ['erase', NUMBER],
  kill: ['kill', NUMBER],
  flags: ['flags', NUMBER],
});

export class Console implements CharacterDevice {
  modes: TtyModes = initialModes();
  private isOpen = false;
  /** Finished lines as they were typed, then the line being typed, which is always there. */
  private typed: number[][] = [[]];
  /** What a read has left of an edited line. */
  private unread: number[] = [];
  private readonly output: number[] = [];
  private readonly printer = new Printer();
  private pausing = false;

  constructor(
    private readonly core: Core,
    /** Sends a signal to every process that belongs to the console. */
    private readonly signalAll: (signal: number) => void,
  ) {
    core.processor.onInterrupt(DlVector.receiver, DL11_LEVEL, () => this.keyArrived());
    core.processor.onInterrupt(DlVector.transmitter, DL11_LEVEL, () => this.printerReady());
  }

  /** As V6 counts them, with one more for the end of each line. */
  get typedAhead(): number {
    return this.typed.reduce((count, line) => count + line.length + 1, -1);
  }

  get unprinted(): number {
    return this.output.length;
  }

  /** A read has left part of a line, which another reader that is asleep has not seen. */
  get lineHalfRead(): boolean {
    return this.unread.length > 0 && this.core.scheduler.procs.some(({ channel }) => channel === this);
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

  /** Gives at most one line, and nothing for a line that is only an end of file. */
  *read(_unit: number, io: Io): Task {
    if (this.unread.length === 0) {
      yield* this.until(() => this.typed.length > 1, this, Priority.ttyInput, 'a key');
      this.unread = edited(this.typed.shift() ?? [], this.modes);
    }
    const bytes = Uint8Array.from(this.unread.splice(0, io.remaining));
    this.core.charge('ttyByte', bytes.length);
    io.give(bytes);
  }

  *write(_unit: number, io: Io): Task {
    const byte = new Uint8Array(1);
    while (io.remaining > 0) {
      io.take(byte);
      this.core.charge('ttyByte');
      if (this.output.length > HIGH_WATER) yield* this.untilPrinted(HIGH_WATER);
      this.queue(byte[0]);
      yield* this.core.breathe();
    }
    this.start();
  }

  /** Waits for the output to be printed, and throws away what has been typed ahead. */
  *setModes(modes: TtyModes): Task {
    yield* this.untilPrinted(0);
    this.flush();
    this.modes = modes;
  }

  declareState(state: State): void {
    state.version(1);
    this.modes = state.field('modes', MODES, this.modes);
    this.isOpen = state.field('open', FLAG, this.isOpen);
    this.typed = state.field('typed', listOf(listOf(NUMBER)), this.typed);
    state.list('unread', NUMBER, this.unread);
    state.list('output', NUMBER, this.output);
    state.part('printer', this.printer);
  }

  private *untilPrinted(left: number): Task {
    this.start();
    yield* this.until(() => this.output.length <= left, this.output, Priority.ttyOutput, 'the printer');
  }

  private *until(condition: () => boolean, channel: object, priority: number, what: string): Task {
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

  private printerReady(): void {
    this.core.charge('ttyInterrupt');
    this.start();
  }

  private queue(character: number): void {
    const items = this.printer.format(character, this.modes);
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
