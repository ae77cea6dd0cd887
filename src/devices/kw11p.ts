// The KW11-P programmable clock: a 16-bit counter of the pulses of a chosen source, which interrupts when it reaches zero.
// The count is worked out from the time, so the only event is the overflow.
import { below, NUMBER, type State } from '../common/state.ts';
import { SECOND, type Timer } from '../unibus/clock.ts';
import type { InterruptLine } from '../unibus/interrupts.ts';
import { type IoRegister, LOW_BYTE, merge, type RegisterLayout } from '../unibus/registers.ts';
import type { Unibus } from '../unibus/unibus.ts';
import type { DeviceType, Peripheral } from './device-type.ts';
import { FREQUENCIES, FREQUENCY_OPTION, LINE_FREQUENCY } from './kw11.ts';

declare module '../unibus/trace.ts' {
  interface TraceFields {
    /** The processor took the programmable clock's vector. */
    'pclk.interrupt': { vector: number };
  }
}

const VECTOR = 0o104;
const LEVEL = 6;
const Address = { PCSR: 0o772540, PCSB: 0o772542, PCTR: 0o772544 } as const;

export const Pcsr = {
  ERR: 0o100000,
  DONE: 0o000200,
  IE: 0o000100,
  FIX: 0o000040,
  UP: 0o000020,
  MODE: 0o000010,
  RATE: 0o000006,
  RUN: 0o000001,
} as const;

const STORED_BITS = Pcsr.IE | Pcsr.UP | Pcsr.MODE | Pcsr.RATE | Pcsr.RUN;
const COUNTS = 0o200000;
/** Pulses a second for each value of RATE, where undefined is the line's. Nothing is wired to the external input. */
const RATES = [100_000, 10_000, undefined, 0];

const REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'PCSR',
    address: Address.PCSR,
    title: 'programmable clock status',
    writable: true,
    fields: [
      { name: 'ERR', mask: Pcsr.ERR, meaning: 'it reached zero again before the last interrupt was taken' },
      { name: 'DONE', mask: Pcsr.DONE, meaning: 'it has reached zero since this register was read' },
      { name: 'IE', mask: Pcsr.IE, meaning: 'interrupt at zero' },
      { name: 'FIX', mask: Pcsr.FIX, meaning: 'writing 1 counts one pulse' },
      { name: 'UP', mask: Pcsr.UP, meaning: 'direction', values: ['down', 'up'] },
      { name: 'MODE', mask: Pcsr.MODE, meaning: 'at zero, stop or begin again', values: ['single', 'repeat'] },
      { name: 'RATE', mask: Pcsr.RATE, meaning: 'what is counted', values: ['100 kHz', '10 kHz', 'line', 'external'] },
      { name: 'RUN', mask: Pcsr.RUN, meaning: 'counting' },
    ],
  },
  {
    name: 'PCSB',
    address: Address.PCSB,
    title: 'count set buffer',
    writable: true,
    fields: [{ name: 'CSB', mask: 0o177777, meaning: 'where the count begins; it reads as 0' }],
  },
  {
    name: 'PCTR',
    address: Address.PCTR,
    title: 'counter',
    fields: [{ name: 'CTR', mask: 0o177777, meaning: 'the count' }],
  },
];

export const PROGRAMMABLE_CLOCK: DeviceType<Kw11p> = {
  name: 'pclk',
  title: 'KW11-P',
  description: 'programmable clock',
  registers: REGISTERS,
  options: FREQUENCY_OPTION,
  make: (bus) => new Kw11p(bus),
};

/** How many pulses a source has given by that time. The sources run from power-on, whether or not they are counted. */
function pulsesBy(time: number, rate: number): number {
  const intoSecond = time % SECOND;
  return ((time - intoSecond) / SECOND) * rate + Math.floor((intoSecond * rate) / SECOND);
}

function timeOfPulse(pulse: number, rate: number): number {
  return Math.floor(pulse / rate) * SECOND + Math.ceil(((pulse % rate) * SECOND) / rate);
}

export class Kw11p implements Peripheral {
  readonly busy = false;
  readonly traffic = 0;
  private status = 0;
  private preset = 0;
  /** What the counter held at `countedAt`. */
  private counted = 0;
  private countedAt = 0;
  private frequency = LINE_FREQUENCY;
  private readonly line: InterruptLine;
  private readonly timer: Timer;

  readonly registers: readonly IoRegister[] = [
    {
      name: 'PCSR',
      address: Address.PCSR,
      peek: () => this.status,
      afterRead: () => {
        this.status &= STORED_BITS;
      },
      write: (value, lanes) => {
        if (lanes & LOW_BYTE) this.writeStatus(value);
      },
    },
    {
      name: 'PCSB',
      address: Address.PCSB,
      peek: () => 0,
      write: (value, lanes) => {
        this.preset = merge(this.preset, value, lanes);
        this.countFrom(this.preset);
      },
    },
    { name: 'PCTR', address: Address.PCTR, peek: () => this.count },
  ];

  constructor(private readonly bus: Unibus) {
    const { clock, interrupts, trace } = bus;
    this.line = interrupts.connect({
      name: 'pclk',
      level: LEVEL,
      vector: VECTOR,
      granted: () => {
        if (trace.active) trace.emit('pclk.interrupt', { vector: this.line.vector });
      },
    });
    this.timer = clock.timer('pclk.overflow', () => this.overflow());
  }

  init(): void {
    this.status = this.preset = 0;
    this.countFrom(0);
    this.bus.interrupts.withdraw(this.line);
  }

  /** `frequency` is the only option. */
  setOption(_name: string, value: string): void {
    const { count } = this;
    this.frequency = Number(value);
    this.countFrom(count);
  }

  declareState(state: State): void {
    this.frequency = state.version(2) >= 2 ? state.field('frequency', FREQUENCIES, this.frequency) : LINE_FREQUENCY;
    this.status = state.field('status', below(COUNTS), this.status);
    this.preset = state.field('preset', below(COUNTS), this.preset);
    this.counted = state.field('counted', below(COUNTS), this.counted);
    this.countedAt = state.field('countedAt', NUMBER, this.countedAt);
  }

  /** Pulses counted each second. */
  private get rate(): number {
    return this.status & Pcsr.RUN ? (RATES[(this.status & Pcsr.RATE) >> 1] ?? this.frequency) : 0;
  }

  private get step(): number {
    return this.status & Pcsr.UP ? 1 : -1;
  }

  private get count(): number {
    const { rate } = this;
    const pulses = pulsesBy(this.bus.clock.now, rate) - pulsesBy(this.countedAt, rate);
    return (this.counted + this.step * pulses) & (COUNTS - 1);
  }

  private writeStatus(value: number): void {
    // An instruction can run past the time of the overflow, whose event must not then be lost.
    if (this.timer.at <= this.bus.clock.now) this.overflow();
    const { count } = this;
    this.status = value & STORED_BITS;
    if (!(value & Pcsr.IE)) this.bus.interrupts.withdraw(this.line);
    if (!(value & Pcsr.FIX)) this.countFrom(count);
    else if ((count + this.step) % COUNTS === 0) this.overflow();
    else this.countFrom((count + this.step) & (COUNTS - 1));
  }

  /**
   * Loads the counter, and arranges for its overflow. Counting down from 0 overflows at the first pulse, as from 1:
   * Unix and DEC's ZRLH both leave the preset at 0 and expect an interrupt at each tick.
   */
  private countFrom(count: number): void {
    const { clock } = this.bus;
    const { rate } = this;
    this.counted = count;
    this.countedAt = clock.now;
    const pulses = this.status & Pcsr.UP ? COUNTS - count : Math.max(count, 1);
    if (rate) clock.schedule(this.timer, timeOfPulse(pulsesBy(clock.now, rate) + pulses, rate));
    else clock.cancel(this.timer);
  }

  private overflow(): void {
    this.status |= Pcsr.DONE | (this.line.requested ? Pcsr.ERR : 0);
    if (this.status & Pcsr.IE) this.bus.interrupts.request(this.line);
    if (!(this.status & Pcsr.MODE)) {
      this.status &= ~Pcsr.RUN;
      this.preset = 0;
    }
    this.countFrom(this.preset);
  }
}
