// The PC11's paper-tape punch.
import { COUNT, type State } from '../../common/state.ts';
import { counted } from '../../common/text.ts';
import { isPending, SECOND, type Timer } from '../../unibus/clock.ts';
import { type IoRegister, LOW_BYTE } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import type { Peripheral } from '../device-type.ts';
import { ErrorChannel } from '../serial/channel.ts';
import { traceCharacter } from '../serial/events.ts';
import { StreamUnit } from '../stream-unit.ts';
import { PAPER_LEVEL, PaperVector, PcAddress } from './registers.ts';
import { troubleOf } from './trouble.ts';

const CHARACTER_TIME = SECOND / 50;

export class TapePunch implements Peripheral {
  readonly unit: StreamUnit = new StreamUnit('ptp', 'writes');
  readonly units: readonly StreamUnit[] = [this.unit];
  traffic = 0;
  private readonly channel: ErrorChannel;
  private readonly timer: Timer;

  readonly registers: readonly IoRegister[] = [
    {
      name: 'PPS',
      address: PcAddress.PPS,
      steady: true,
      peek: () => this.channel.status,
      write: (value, lanes) => this.channel.writeStatus(value, lanes),
    },
    {
      name: 'PPB',
      address: PcAddress.PPB,
      peek: () => 0,
      write: (value, lanes) => {
        if (lanes & LOW_BYTE) this.punch(value & LOW_BYTE);
      },
    },
  ];

  constructor(private readonly bus: Unibus) {
    this.channel = new ErrorChannel(bus, { device: 'ptp', name: 'ptp', level: PAPER_LEVEL, vector: PaperVector.punch });
    this.timer = bus.clock.timer('ptp.ready', () => this.channel.set(true));
    this.unit.onChange = () => this.senseTape();
    this.init();
  }

  get busy(): boolean {
    return isPending(this.timer);
  }

  init(): void {
    this.bus.clock.cancel(this.timer);
    this.channel.set(true, false);
    this.senseTape();
  }

  describe(): string[] {
    const { medium } = this.unit;
    const trouble = troubleOf(this.unit);
    return [
      ...(medium ? [`the tape holds ${counted(medium.length, 'character')}`] : []),
      ...(trouble ? [`it cannot punch: ${trouble}`] : []),
    ];
  }

  declareState(state: State): void {
    state.version(1);
    this.traffic = state.field('traffic', COUNT, this.traffic);
    state.part('channel', this.channel);
    state.part('unit', this.unit);
  }

  private senseTape(): void {
    this.channel.setError(troubleOf(this.unit) !== undefined);
  }

  /** With no tape the character is lost, and the error interrupts again. */
  private punch(byte: number): void {
    const { clock } = this.bus;
    this.channel.set(false);
    this.channel.repeatError();
    if (this.unit.append(byte)) {
      this.traffic++;
      traceCharacter(this.bus, 'ptp', 0, 'out', byte);
    }
    this.senseTape();
    clock.schedule(this.timer, (this.busy ? this.timer.at : clock.now) + CHARACTER_TIME);
  }
}
