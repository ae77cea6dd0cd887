// The LP11 with an LP26 band printer. Characters go quickly into the line buffer. A carriage return, line feed or form feed
// prints the buffer, and the last two then move the paper; the printer is not ready until that is over.
//
// The file gets every character as it is sent, control characters too, and so does not depend on the paper's size.
import { below, COUNT, type State } from '../../common/state.ts';
import { counted } from '../../common/text.ts';
import { isPending, MICROSECOND, MILLISECOND, SECOND, type Timer } from '../../unibus/clock.ts';
import { type IoRegister, LOW_BYTE } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import type { Peripheral } from '../device-type.ts';
import { ErrorChannel } from '../serial/channel.ts';
import { traceCharacter } from '../serial/events.ts';
import { StreamUnit } from '../stream-unit.ts';
import { LpAddress, Lpb, PAPER_LEVEL, PaperVector } from './registers.ts';
import { troubleOf } from './trouble.ts';

const COLUMNS = 132;
const PAGE_LINES = 66;
/** With the band of 96 characters, and single spacing. */
const LINES_A_MINUTE = 450;

const LOAD_TIME = 2 * MICROSECOND;
/** The paper takes STEP_TIME to move one line, and SLEW_TIME for each further line of the same movement. */
const STEP_TIME = 25 * MILLISECOND;
const SLEW_TIME = 11 * MILLISECOND;
const PRINT_TIME = Math.round((60 * SECOND) / LINES_A_MINUTE) - STEP_TIME;

const Code = { lineFeed: 0o12, formFeed: 0o14, carriageReturn: 0o15, space: 0o40 } as const;

export class Lp11 implements Peripheral {
  readonly unit: StreamUnit = new StreamUnit('lpt', 'writes');
  readonly units: readonly StreamUnit[] = [this.unit];
  traffic = 0;
  /** How much of the line buffer is filled. */
  private columns = 0;
  /** How far the paper has moved since it was loaded. */
  private linesFed = 0;
  private readonly channel: ErrorChannel;
  private readonly timer: Timer;

  readonly registers: readonly IoRegister[] = [
    {
      name: 'LPS',
      address: LpAddress.LPS,
      steady: true,
      peek: () => this.channel.status,
      write: (value, lanes) => this.channel.writeStatus(value, lanes),
    },
    {
      name: 'LPB',
      address: LpAddress.LPB,
      peek: () => 0,
      write: (value, lanes) => {
        if (lanes & LOW_BYTE) this.take(value & Lpb.DATA);
      },
    },
  ];

  constructor(private readonly bus: Unibus) {
    this.channel = new ErrorChannel(bus, {
      device: 'lpt',
      name: 'lpt',
      level: PAPER_LEVEL,
      vector: PaperVector.printer,
    });
    this.timer = bus.clock.timer('lpt.ready', () => this.channel.set(!this.channel.error));
    this.unit.onChange = () => this.paperChanged();
    this.init();
  }

  get busy(): boolean {
    return isPending(this.timer);
  }

  init(): void {
    this.bus.clock.cancel(this.timer);
    this.channel.setError(troubleOf(this.unit) !== undefined);
    this.channel.set(!this.channel.error, false);
  }

  describe(): string[] {
    const trouble = troubleOf(this.unit);
    const place = `page ${Math.floor(this.linesFed / PAGE_LINES) + 1}, line ${(this.linesFed % PAGE_LINES) + 1}`;
    return [
      ...(this.unit.medium
        ? [`the paper is at ${place}; ${counted(this.columns, 'character')} in the line buffer`]
        : []),
      ...(trouble ? [`it cannot print: ${trouble}`] : []),
    ];
  }

  declareState(state: State): void {
    state.version(1);
    this.traffic = state.field('traffic', COUNT, this.traffic);
    this.columns = state.field('columns', below(COLUMNS + 1), this.columns);
    this.linesFed = state.field('linesFed', COUNT, this.linesFed);
    state.part('channel', this.channel);
    state.part('unit', this.unit);
  }

  /** A character that comes while the printer is still at work is taken too, and its time follows on. */
  private take(code: number): void {
    const { clock } = this.bus;
    this.channel.set(false);
    if (this.unit.append(code)) {
      this.traffic++;
      traceCharacter(this.bus, 'lpt', 0, 'out', code);
      clock.schedule(this.timer, (this.busy ? this.timer.at : clock.now) + this.obey(code));
    }
    this.channel.setError(troubleOf(this.unit) !== undefined);
  }

  /** Gives the time that the character takes. */
  private obey(code: number): number {
    switch (code) {
      case Code.carriageReturn:
        return LOAD_TIME + this.printLine();
      case Code.lineFeed:
        return this.printLine() + this.feed(1);
      case Code.formFeed:
        return this.printLine() + this.feed(PAGE_LINES - (this.linesFed % PAGE_LINES));
      default:
        if (code >= Code.space && this.columns < COLUMNS) this.columns++;
        return LOAD_TIME;
    }
  }

  private printLine(): number {
    const time = this.columns > 0 ? PRINT_TIME : 0;
    this.columns = 0;
    return time;
  }

  private feed(lines: number): number {
    this.linesFed += lines;
    return STEP_TIME + (lines - 1) * SLEW_TIME;
  }

  /** Ready comes a moment after the error goes, so that a driver that has stopped for the error is interrupted again. */
  private paperChanged(): void {
    const { channel, unit, bus } = this;
    if (unit.position === 0) {
      this.linesFed = 0;
      this.columns = 0;
    }
    channel.setError(troubleOf(unit) !== undefined);
    if (channel.error) channel.set(false);
    else if (!channel.done && !this.busy) bus.clock.schedule(this.timer, bus.clock.now + LOAD_TIME);
  }
}
