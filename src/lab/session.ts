// A machine with a script at its console: type a line, and run until the answer has come.
import { quote, RunFailure } from '../common/errors.ts';
import { Pack } from '../devices/pack.ts';
import type { KernelSettings } from '../kernel/settings.ts';
import { Unix } from '../kernel/unix.ts';
import { Machine } from '../machine/machine.ts';
import { MILLISECOND, SECOND } from '../unibus/clock.ts';

export interface SessionOptions {
  readonly model?: string;
  /** In bytes. */
  readonly memory?: number;
  readonly kernel: 'native' | 'hosted';
  readonly settings?: Partial<KernelSettings>;
  /** For drives 0 upward. They are copied, and never written. */
  readonly packs: readonly Uint8Array[];
}

/** The limit of emulated time came first. */
export class OutOfTime extends RunFailure {}

const PROMPT = '# ';
const KEY_DELAY = 20 * MILLISECOND;
const DEFAULT_LIMIT = 3600 * SECOND;

export class Session {
  readonly machine: Machine = new Machine();
  readonly unix: Unix | undefined;
  /** The emulated time past which nothing is waited for. */
  limit: number = DEFAULT_LIMIT;
  /** Runs the machine for a while. A profiler puts its own in place of this. */
  advance: (deadline: number) => string = (deadline) => this.machine.run(deadline);
  /** What has been printed and not yet given to anybody. */
  private printed = '';
  private awaited: readonly string[] = [];

  constructor({ model, memory, kernel, settings, packs }: SessionOptions) {
    const { machine } = this;
    if (model) machine.setModel(model);
    if (memory) machine.setMemory(memory);
    for (const [unit, image] of packs.entries()) machine.attach(unit, new Pack(image, { name: `rk${unit}` }));
    machine.console.keyDelay = KEY_DELAY;
    machine.console.listen((byte) => {
      if (byte !== 0o15 && byte !== 0 && byte !== 0o177) this.printed += String.fromCharCode(byte);
      if (this.awaited.some((text) => this.printed.endsWith(text))) machine.interpreter.requestStop();
    });
    if (kernel === 'native') machine.boot(0);
    else this.unix = new Unix(machine, 0, settings);
  }

  /** In nanoseconds. */
  get now(): number {
    return this.machine.bus.clock.now;
  }

  /** Gets a Unix system to a mixed-case shell, answering its boot prompt and its login if it has those. */
  logIn(): this {
    let answer = this.until('@', 'login: ', PROMPT);
    if (answer.endsWith('@')) answer = this.type('rkunix\r').until('login: ');
    if (answer.endsWith('login: ')) for (const line of ['root', 'stty -lcase']) this.command(line);
    return this;
  }

  type(keys: string): this {
    this.machine.console.type([...keys].map((key) => key.charCodeAt(0)));
    return this;
  }

  /** Types a line at the shell, and gives what it prints before the next prompt. */
  command(line: string): string {
    this.type(`${line}\r`).until('\n');
    return this.until(PROMPT).slice(0, -PROMPT.length);
  }

  /** Runs until one of the texts has been printed, and gives everything up to its end. */
  until(...texts: string[]): string {
    this.awaited = texts;
    for (;;) {
      const ends = texts
        .filter((text) => this.printed.includes(text))
        .map((text) => this.printed.indexOf(text) + text.length);
      if (ends.length > 0) return this.take(Math.min(...ends));
      this.runOn(`waiting for ${quote(texts[0])} after ${quote(this.printed.slice(-50))}`);
    }
  }

  /** Runs until `done` says so. Whatever makes that true must also ask the interpreter to stop. */
  runUntil(done: () => boolean): void {
    this.awaited = [];
    while (!done()) this.runOn(`after ${quote(this.printed.slice(-50))}`);
  }

  /** What has been printed and not yet asked for. */
  takePrinted(): string {
    return this.take(this.printed.length);
  }

  wait(seconds: number): void {
    this.awaited = [];
    this.advance(this.now + seconds * SECOND);
  }

  private runOn(where: string): void {
    if (this.now >= this.limit) throw new OutOfTime(`out of emulated time, ${where}`);
    const end = this.advance(this.limit);
    if (end !== 'requested' && end !== 'deadline') throw new RunFailure(`the machine stopped (${end}), ${where}`);
  }

  private take(length: number): string {
    const text = this.printed.slice(0, length);
    this.printed = this.printed.slice(length);
    return text;
  }
}
