// The KW11-L line clock. It has an event pending only while it can interrupt.
import { type Codec, FLAG, NUMBER, oneOf, type State } from '../common/state.ts';
import { SECOND, type Timer } from '../unibus/clock.ts';
import type { InterruptLine } from '../unibus/interrupts.ts';
import { type IoRegister, LOW_BYTE } from '../unibus/registers.ts';
import type { Unibus } from '../unibus/unibus.ts';
import type { DeviceType, Peripheral } from './device-type.ts';

export const KW11_ADDRESS = 0o777546;
export const KW11_VECTOR = 0o100;
export const KW11_LEVEL = 6;
export const KwStatus = { ticked: 0o200, enable: 0o100 } as const;
/** Of the mains, in hertz, unless a clock is set to the other one. */
export const LINE_FREQUENCY = 60;
export const FREQUENCIES: Codec<number> = oneOf([50, LINE_FREQUENCY]);
export const FREQUENCY_OPTION: DeviceType['options'] = { frequency: ['50', '60'] };

export const LINE_CLOCK: DeviceType<Kw11> = {
  name: 'clk',
  title: 'KW11-L',
  description: 'line clock',
  standard: true,
  registers: [
    {
      name: 'LKS',
      address: KW11_ADDRESS,
      title: 'line clock status',
      fields: [
        { name: 'MON', mask: KwStatus.ticked, meaning: 'it has ticked since this bit was cleared' },
        { name: 'IE', mask: KwStatus.enable, meaning: 'interrupt at each tick' },
      ],
    },
  ],
  options: FREQUENCY_OPTION,
  make: (bus) => new Kw11(bus),
};

export class Kw11 implements Peripheral {
  readonly busy = false;
  readonly traffic = 0;
  frequency = LINE_FREQUENCY;
  private enabled = false;
  /** The monitor bit reads as set from this time on. */
  private tickedAt = 0;
  private readonly line: InterruptLine;
  private readonly timer: Timer;

  readonly registers: readonly IoRegister[] = [
    {
      name: 'LKS',
      address: KW11_ADDRESS,
      peek: () => (this.bus.clock.now >= this.tickedAt ? KwStatus.ticked : 0) | (this.enabled ? KwStatus.enable : 0),
      write: (value, lanes) => {
        if (lanes & LOW_BYTE) this.write(value);
      },
    },
  ];

  constructor(private readonly bus: Unibus) {
    this.line = bus.interrupts.connect({ name: 'clk', level: KW11_LEVEL, vector: KW11_VECTOR });
    this.timer = bus.clock.timer('clk.tick', () => {
      bus.interrupts.request(this.line);
      bus.clock.schedule(this.timer, this.nextTick());
    });
  }

  init(): void {
    this.write(0);
    this.tickedAt = 0;
  }

  describe(): string[] {
    return [`It ticks at ${this.frequency} Hz.`];
  }

  /** `frequency` is the only option. It counts from the tick after the one that is due. */
  setOption(_name: string, value: string): void {
    this.frequency = Number(value);
  }

  declareState(state: State): void {
    this.frequency = state.version(2) >= 2 ? state.field('frequency', FREQUENCIES, this.frequency) : LINE_FREQUENCY;
    this.enabled = state.field('enabled', FLAG, this.enabled);
    this.tickedAt = state.field('tickedAt', NUMBER, this.tickedAt);
  }

  /** A program can clear the monitor bit but not set it. */
  private write(value: number): void {
    const { clock, interrupts } = this.bus;
    this.enabled = (value & KwStatus.enable) !== 0;
    if (!(value & KwStatus.ticked)) this.tickedAt = this.nextTick();
    if (!this.enabled || !(value & KwStatus.ticked)) interrupts.withdraw(this.line);
    if (this.enabled) clock.schedule(this.timer, this.nextTick());
    else clock.cancel(this.timer);
  }

  private nextTick(): number {
    const { now } = this.bus.clock;
    const intoSecond = now % SECOND;
    const tick = Math.floor((intoSecond * this.frequency) / SECOND) + 1;
    return now - intoSecond + Math.ceil((tick * SECOND) / this.frequency);
  }
}
