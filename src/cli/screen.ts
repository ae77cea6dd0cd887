// The user's terminal as the guest's console: as it is, or made into a VT100 or a VT52 of 24 rows.
import { type TerminalType, USUAL_MODES, Vt52Translator } from '../session/console/vt52.ts';
import { stdout } from './output.ts';

const ESCAPE = 0o33;
const [ROWS, COLUMNS] = [24, 80];
const CLEAR_SCREEN = '\x1b[H\x1b[2J';
const SCROLL_TOP_ROWS = `\x1b[1;${ROWS}r`;

export class Screen {
  private translator: Vt52Translator | undefined = undefined;
  /** What the terminal has to say to the guest's queries. */
  private answers = '';
  /** The terminal's modes may have been changed. */
  private disturbed = false;

  /** Gives a remark if the window is too small for that. */
  setType(type: TerminalType): string | undefined {
    const { isTTY, rows, columns } = process.stdout;
    this.translator = new Vt52Translator(type, (keys) => {
      this.answers += keys;
    });
    if (!isTTY) return undefined;
    this.disturbed = true;
    stdout.text(USUAL_MODES + SCROLL_TOP_ROWS + CLEAR_SCREEN + this.translator.start);
    const fits = rows >= ROWS && columns >= COLUMNS;
    return fits
      ? undefined
      : `a ${type.toUpperCase()} has ${ROWS} rows of ${COLUMNS}, and this window has ${rows} of ${columns}`;
  }

  show(byte: number): void {
    this.disturbed ||= byte === ESCAPE;
    if (!this.translator) stdout.byte(byte);
    else for (const each of this.translator.output([byte])) stdout.byte(each);
  }

  /** Clears the screen, and shows these on it. */
  redraw(bytes: Uint8Array): void {
    if (this.translator) this.setType(this.translator.type);
    else stdout.text((this.disturbed ? USUAL_MODES : '') + CLEAR_SCREEN);
    for (const byte of bytes) this.show(byte);
  }

  /** The guest's keys for those of the user's terminal. */
  keys(bytes: Uint8Array): Uint8Array {
    return this.translator?.keys(bytes) ?? bytes;
  }

  takeAnswers(): string {
    const { answers } = this;
    this.answers = '';
    return answers;
  }

  /** The user's shell must not inherit an editor's keypad or scrolling region. */
  close(): void {
    if (this.disturbed && process.stdout.isTTY) stdout.text(USUAL_MODES);
  }
}
