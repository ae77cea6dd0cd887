// The DZ11's silo: one queue for the characters that all eight lines receive.
import { below, optional, type State } from '../../common/state.ts';
import { WHOLE_WORD } from '../../unibus/registers.ts';
import { DZ_LINE_SHIFT, DZ11_LINES, DzRbuf } from './dz11-registers.ts';
import { Received } from './port.ts';

const SILO_WORDS = 64;
const ALARM_COUNT = 16;
const WORD = below(WHOLE_WORD + 1);

export class Silo {
  /** As RBUF shows them, the oldest first. */
  private readonly words: number[] = [];
  /** The character that each line's UART holds until the silo takes it. */
  private readonly held = new Array<number | undefined>(DZ11_LINES).fill(undefined);
  /** Characters that have entered since one was read, up to the alarm's count. */
  private entered = 0;

  /** What RBUF shows. */
  get oldest(): number {
    return this.words[0] ?? 0;
  }

  get empty(): boolean {
    return this.words.length === 0;
  }

  get alarm(): boolean {
    return this.entered === ALARM_COUNT;
  }

  /** A line's UART has a new character, which overruns one that it still holds. */
  hold(line: number, byte: number, errors: number): void {
    const overrun = this.held[line] === undefined ? 0 : Received.OVERRUN;
    this.held[line] = DzRbuf.VALID | overrun | errors | (line << DZ_LINE_SHIFT) | byte;
  }

  /** Takes characters from the UARTs while there is room. */
  fill(): void {
    for (let line = 0; line < DZ11_LINES && this.words.length < SILO_WORDS; line++) {
      const word = this.held[line];
      if (word === undefined) continue;
      this.words.push(word);
      this.held[line] = undefined;
      this.entered = Math.min(this.entered + 1, ALARM_COUNT);
    }
  }

  /** RBUF has been read. */
  advance(): void {
    this.words.shift();
    this.restartAlarm();
  }

  restartAlarm(): void {
    this.entered = 0;
  }

  clear(): void {
    this.words.length = 0;
    this.held.fill(undefined);
    this.restartAlarm();
  }

  declareState(state: State): void {
    state.version(1);
    state.list('words', WORD, this.words);
    state.array('held', optional(WORD), this.held);
    this.entered = state.field('entered', below(ALARM_COUNT + 1), this.entered);
  }
}
