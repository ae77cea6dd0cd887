// The worker's end of the page's terminals on lines: what each has been sent since the last report, and a typist for
// each. This is fetched only for a machine that has lines.
import { textOfBytes } from '../../src/common/text.ts';
import type { TerminalLine } from '../../src/devices/serial/terminal-line.ts';
import { QueryFilter } from '../../src/formats/escape-sequences.ts';
import type { GuestTty } from '../../src/machine/guest-kernel.ts';
import { TURN_MS } from '../../src/machine/pacing.ts';
import { Typist } from '../../src/session/console/typist.ts';
import { fittedLines, lineNamed } from '../../src/session/lines.ts';
import type { Session } from '../../src/session/session.ts';
import { MILLISECOND } from '../../src/unibus/clock.ts';
import type { LineReport } from '../protocol.ts';

/** Unix puts parity in the bit above. */
const ASCII = 0o177;
/** By device: where an early Unix keeps its terminals, and room enough for all of them. */
const TTY_TABLES: Readonly<Record<string, string | undefined>> = { dli: 'kl11', dci: 'dc11' };
const TTY_TABLE_BYTES = 1024;
const REGISTER_BYTES = 0o10;

class PageLine {
  readonly typist: Typist;
  /** Undefined while the page has yet to be told all that the terminal shows. */
  output: string | undefined = undefined;
  private filter = new QueryFilter();
  private printed = 0;

  constructor(
    private readonly session: Session,
    private readonly name: string,
    private readonly line: TerminalLine,
  ) {
    const self = this;
    const counts = {
      get keysWaiting(): number {
        return line.keysWaiting;
      },
      get traffic(): number {
        return self.printed + line.keysWaiting;
      },
    };
    const send = (keys: ArrayLike<number>): void => this.input(true, textOfBytes(Uint8Array.from(keys)));
    this.typist = new Typist(counts, send, () => this.tty);
    line.listen((byte) => this.hear(byte & ASCII));
  }

  connect(): void {
    if (!this.line.connected) this.input(true);
  }

  input(connected: boolean, keys = ''): void {
    if (!connected) this.forgetKeys();
    this.session.history.input({ type: 'line', line: this.name, connected, keys });
  }

  forgetKeys(): void {
    this.typist.cancel();
    this.typist.forget();
  }

  turn(): void {
    const { line, name, session, typist } = this;
    if (typist.progress.left > 0 && !(line.connected && fittedLines(session.machine).has(name))) this.forgetKeys();
    typist.turn();
  }

  take(): LineReport | undefined {
    const { name: line, output } = this;
    this.output = '';
    if (output !== undefined) return output ? { line, text: output, afresh: false } : undefined;
    this.filter = new QueryFilter();
    return { line, text: this.filter.take(this.line.printed), afresh: true };
  }

  private get tty(): GuestTty | undefined {
    const { kernel, machine } = this.session;
    const [device, number] = this.name.split(':');
    const table = TTY_TABLES[device];
    const address = machine.slot(device).address + REGISTER_BYTES * Number(number);
    return table ? kernel.native?.ttyOf(table, address, TTY_TABLE_BYTES) : undefined;
  }

  private hear(byte: number): void {
    const { console, history } = this.session;
    this.printed++;
    if (console.muted) this.output = undefined;
    if (this.output === undefined) return;
    const text = String.fromCharCode(...this.typist.shown(byte));
    this.output += this.filter.pass(text, history.inPast);
  }
}

export class PageLines {
  private readonly lines = new Map<string, PageLine>();
  /** Those that the page had at the last report. */
  private reported: readonly PageLine[] = [];

  constructor(private readonly session: Session) {
    const { runner, machine } = session;
    const { advance } = runner;
    let turn = 0;
    runner.advance = (deadline, steps) => {
      const end = advance(deadline, steps);
      const before = turn;
      turn = Math.floor(machine.bus.clock.now / (TURN_MS * MILLISECOND));
      if (turn !== before) for (const line of this.reported) line.turn();
      return end;
    };
  }

  get anyOutput(): boolean {
    return this.reported.some(({ output }) => output !== '');
  }

  /** Throws an InputError unless the machine has that line. */
  named(name: string): PageLine {
    const terminal = lineNamed(this.session.machine, name);
    const line = this.lines.get(name) ?? new PageLine(this.session, name, terminal);
    this.lines.set(name, line);
    return line;
  }

  /** Of the lines that are fitted. */
  get typists(): Typist[] {
    return this.reported.map(({ typist }) => typist);
  }

  /** The next report draws each terminal afresh. */
  redraw(): void {
    for (const line of this.lines.values()) line.output = undefined;
  }

  /** For a boot, or a move to another moment. */
  forgetKeys(): void {
    for (const line of this.lines.values()) line.forgetKeys();
  }

  take(): LineReport[] {
    const fitted = [...fittedLines(this.session.machine).keys()].map((name) => this.named(name));
    for (const line of this.reported) if (!fitted.includes(line)) line.output = undefined;
    this.reported = fitted;
    return fitted.flatMap((line) => line.take() ?? []);
  }
}
