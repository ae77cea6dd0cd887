// The PC11's paper-tape reader. It reads one character for each GO.
import { below, COUNT, FLAG, type State } from '../../common/state.ts';
import { isPending, SECOND, type Timer } from '../../unibus/clock.ts';
import { type IoRegister, LOW_BYTE } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import type { Peripheral } from '../device-type.ts';
import { ErrorChannel } from '../serial/channel.ts';
import { traceCharacter } from '../serial/events.ts';
import { StreamUnit } from '../stream-unit.ts';
import { PAPER_LEVEL, PaperVector, PcAddress, Prs } from './registers.ts';
import { troubleOf } from './trouble.ts';

const CHARACTER_TIME = Math.round(SECOND / 300);

export class TapeReader implements Peripheral {
  readonly unit: StreamUnit = new StreamUnit('ptr', 'reads');
  readonly units: readonly StreamUnit[] = [this.unit];
  traffic = 0;
  private buffer = 0;
  /** A read has found no more tape. The last character itself comes with no error. */
  private ranOut = false;
  private readonly channel: ErrorChannel;
  private readonly timer: Timer;

  readonly registers: readonly IoRegister[] = [
    {
      name: 'PRS',
      address: PcAddress.PRS,
      steady: true,
      peek: () => this.channel.status | (this.busy ? Prs.BUSY : 0),
      write: (value, lanes) => {
        if (value & lanes & Prs.GO) this.start();
        this.channel.writeStatus(value, lanes);
      },
    },
    { name: 'PRB', address: PcAddress.PRB, peek: () => this.buffer, afterRead: () => this.channel.set(false) },
  ];

  constructor(private readonly bus: Unibus) {
    this.channel = new ErrorChannel(bus, {
      device: 'ptr',
      name: 'ptr',
      level: PAPER_LEVEL,
      vector: PaperVector.reader,
    });
    this.timer = bus.clock.timer('ptr.done', () => this.finish());
    this.unit.onChange = () => this.tapeChanged();
    this.init();
  }

  get busy(): boolean {
    return isPending(this.timer);
  }

  init(): void {
    this.bus.clock.cancel(this.timer);
    this.buffer = 0;
    this.channel.set(false, false);
    this.senseTape();
  }

  describe(): string[] {
    const { unit, trouble } = this;
    return [
      ...(unit.medium ? [`it has read ${unit.position} of the tape's ${unit.medium.length} characters`] : []),
      ...(trouble ? [`it cannot read: ${trouble}`] : []),
    ];
  }

  declareState(state: State): void {
    state.version(1);
    this.traffic = state.field('traffic', COUNT, this.traffic);
    this.buffer = state.field('buffer', below(LOW_BYTE + 1), this.buffer);
    this.ranOut = state.field('ranOut', FLAG, this.ranOut);
    state.part('channel', this.channel);
    state.part('unit', this.unit);
  }

  private get trouble(): string | undefined {
    return troubleOf(this.unit) ?? (this.ranOut ? 'the tape has run out' : undefined);
  }

  private senseTape(): void {
    this.channel.setError(this.trouble !== undefined);
  }

  private start(): void {
    const { clock } = this.bus;
    this.buffer = 0;
    this.channel.set(false);
    if (this.channel.error) this.channel.repeatError();
    else if (!this.busy) clock.schedule(this.timer, clock.now + CHARACTER_TIME);
  }

  private finish(): void {
    const byte = this.unit.read();
    if (byte === undefined) {
      this.ranOut = this.unit.ready;
      this.senseTape();
      return;
    }
    this.buffer = byte;
    this.traffic++;
    traceCharacter(this.bus, 'ptr', 0, 'in', byte);
    this.channel.set(true);
  }

  private tapeChanged(): void {
    const { position, medium } = this.unit;
    if (!medium || position < medium.length) this.ranOut = false;
    this.senseTape();
  }
}
