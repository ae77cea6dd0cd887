import { NUMBER, type State } from '../common/state.ts';
import { type Device, type IoRegister, merge } from '../unibus/registers.ts';

export const SWITCH_REGISTER = 0o777570;

/** One address, two registers: a read gives the switches and a write sets the display lamps. */
export class FrontPanel implements Device {
  switches = 0;
  display = 0;
  /** Hears a program read the switches. */
  onRead: (() => void) | undefined = undefined;

  readonly registers: readonly IoRegister[] = [
    {
      address: SWITCH_REGISTER,
      peek: () => this.switches,
      afterRead: () => this.onRead?.(),
      write: (value, lanes) => {
        this.display = merge(this.display, value, lanes);
      },
    },
  ];

  init(): void {
    // INIT moves no switch.
  }

  declareState(state: State): void {
    state.version(1);
    this.switches = state.field('switches', NUMBER, this.switches);
    this.display = state.field('display', NUMBER, this.display);
  }
}
