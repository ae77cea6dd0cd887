// The UDA50's port as its registers show it: the four steps of start-up, the two tests, and fatal errors.
//
//   step 1   the host gives the rings' sizes and the vector; or it asks for the wrap test, in which SA echoes each write
//   step 2   the port echoes half of that; the host gives the low bits of the rings' address
//   step 3   the port echoes the other half; the host gives the high bits, and may ask for the purge-and-poll test:
//            the port clears SA, and the host writes zero to SA and then reads IP
//   step 4   the port has cleared the rings, and shows its model; the host sets GO
import { FLAG, NUMBER, oneOf, type State } from '../../common/state.ts';
import { type Clock, MICROSECOND, MILLISECOND, type Timer } from '../../unibus/clock.ts';
import {
  COMMAND_RING_SHIFT,
  FatalError,
  RESPONSE_RING_SHIFT,
  Step1,
  Step2,
  Step3,
  Step4,
  UDA50_MODEL,
  UDA50_VERSION,
  Udasa,
} from './registers.ts';
import type { Rings, RingsOwner } from './rings.ts';

const PHASES = ['step 1', 'step 2', 'step 3', 'purge', 'poll', 'step 4', 'running', 'wrap', 'failed'] as const;
type Phase = (typeof PHASES)[number];

const RESET_TIME = 50 * MICROSECOND;
/** RSX-11M-PLUS needs some hundreds of instructions between its answer to one step and the next step. */
const STEP_TIME = 2 * MILLISECOND;

export class Port {
  sa: number = Udasa.S1 | Udasa.DIAGNOSTICS;
  phase: Phase = 'step 1';
  /** The port is on its way to `phase`. SA does not show it yet, and takes no writes. */
  working = false;
  /** What the host wrote in step 1. */
  private settings = 0;
  private ringBase = 0;
  private readonly timer: Timer;

  constructor(
    private readonly clock: Clock,
    private readonly rings: Rings,
    private readonly owner: Pick<RingsOwner, 'interrupt' | 'fail'>,
  ) {
    this.timer = clock.timer('rq.step', () => this.arrive());
  }

  /** 0 if the host wants no interrupts. */
  get vector(): number {
    return 4 * (this.settings & Step1.VECTOR);
  }

  /** The bus's INIT lasts long enough for the port to reach step 1. */
  init(): void {
    this.clock.cancel(this.timer);
    this.settings = this.ringBase = 0;
    this.phase = 'step 1';
    this.arrive();
  }

  writeIp(): void {
    this.sa = this.settings = this.ringBase = 0;
    this.makeFor('step 1', RESET_TIME);
  }

  readIp(): void {
    if (this.phase === 'running') this.rings.poll();
    else if (this.phase === 'poll') this.makeFor('step 4');
  }

  writeSa(word: number): void {
    if (this.working) return;
    switch (this.phase) {
      case 'step 1':
        if (word & Step1.WRAP) {
          this.phase = 'wrap';
          this.sa = word;
        } else {
          this.settings = word;
          this.makeFor('step 2');
        }
        break;
      case 'step 2':
        this.ringBase = word & Step2.RING_BASE_LOW;
        this.makeFor('step 3');
        break;
      case 'step 3':
        this.ringBase |= (word & Step3.RING_BASE_HIGH) << 16;
        if (word & Step3.PURGE_AND_POLL) {
          this.phase = 'purge';
          this.sa = 0;
        } else this.makeFor('step 4');
        break;
      case 'purge':
        if (word === 0) this.phase = 'poll';
        else this.owner.fail(FatalError.purgeAndPoll);
        break;
      case 'step 4':
        if (!(word & Step4.GO)) break;
        this.phase = 'running';
        this.sa = 0;
        break;
      case 'wrap':
        this.sa = word;
    }
  }

  /** Shows a FatalError, and takes nothing more until it is reset. */
  stop(code: number): void {
    this.phase = 'failed';
    this.sa = Udasa.ERR | code;
  }

  declareState(state: State): void {
    state.version(1);
    this.sa = state.field('sa', NUMBER, this.sa);
    this.phase = state.field('phase', oneOf(PHASES), this.phase);
    this.working = state.field('working', FLAG, this.working);
    this.settings = state.field('settings', NUMBER, this.settings);
    this.ringBase = state.field('ringBase', NUMBER, this.ringBase);
  }

  private makeFor(phase: Phase, time = STEP_TIME): void {
    this.phase = phase;
    this.working = true;
    this.clock.schedule(this.timer, this.clock.now + time);
  }

  private arrive(): void {
    const { phase, settings } = this;
    this.working = false;
    if (phase === 'step 1') this.sa = Udasa.S1 | Udasa.DIAGNOSTICS;
    else if (phase === 'step 2') this.sa = Udasa.S2 | (settings >> 8);
    else if (phase === 'step 3') this.sa = Udasa.S3 | (settings & 0o377);
    else if (this.openRings()) this.sa = Udasa.S4 | (UDA50_MODEL << 4) | UDA50_VERSION;
    else this.owner.fail(FatalError.ringWrite);
    if (settings & Step1.IE) this.owner.interrupt();
  }

  private openRings(): boolean {
    const responses = 1 << ((this.settings & Step1.RESPONSE_RING) >> RESPONSE_RING_SHIFT);
    const commands = 1 << ((this.settings & Step1.COMMAND_RING) >> COMMAND_RING_SHIFT);
    return this.rings.open(this.ringBase, responses, commands);
  }
}
