// What the console has shown, by the number of each character that the guest printed.
import { bytesOfText, textOfBytes } from '../../common/text.ts';
import { QueryFilter, TerminalModes } from '../../formats/escape-sequences.ts';

const MOST_KEPT = 1 << 21;

export interface TranscriptPart {
  readonly first: number;
  readonly text: string;
  /** Where the typist showed something else in place of a character. The first also sets the modes of those before it. */
  readonly replaced: [number, number[]][];
}

export class Transcript {
  private first = 0;
  private bytes: number[] = [];
  private replaced = new Map<number, readonly number[]>();
  /** As the characters before the one numbered `end` left them. */
  private modes = { end: 0, set: new TerminalModes() };

  /** What to show for a character. `replace` is asked only the first time that it is printed. */
  show(number: number, byte: number, replace: () => readonly number[]): readonly number[] {
    const { bytes, first } = this;
    if (number < first + bytes.length) return this.replaced.get(number) ?? [byte];
    const shown = replace();
    if (number > first + bytes.length + MOST_KEPT) {
      this.keep({ first: number, text: '', replaced: [] });
      return this.show(number, byte, () => shown);
    }
    while (first + bytes.length < number) bytes.push(0);
    bytes.push(byte);
    if (shown.length !== 1 || shown[0] !== byte) this.replaced.set(number, shown);
    if (bytes.length > MOST_KEPT) this.keep(this.part(number - MOST_KEPT / 2, number + 1));
    return shown;
  }

  /** The last `most` characters before that one, to be shown again. They set the terminal's modes, and ask it nothing. */
  screen(end: number, most: number, filter: QueryFilter = new QueryFilter()): Uint8Array {
    const { first, text, replaced } = this.part(end - most, end);
    const shown = new Map(replaced);
    const bytes = [...bytesOfText(text)].flatMap((byte, index) => shown.get(first + index) ?? byte);
    return bytesOfText(filter.take(textOfBytes(Uint8Array.from(bytes))));
  }

  part(from: number, end: number): TranscriptPart {
    const first = Math.min(Math.max(from, this.first), end);
    const text = this.textBetween(first, end);
    const replaced = new Map<number, number[]>();
    for (const [number, shown] of this.replaced) if (number >= first && number < end) replaced.set(number, [...shown]);
    const modes = text && this.modesBefore(first);
    if (modes) replaced.set(first, [...bytesOfText(modes), ...(replaced.get(first) ?? [text.charCodeAt(0)])]);
    return { first, text, replaced: [...replaced] };
  }

  /** Forgets everything else. */
  keep({ first, text, replaced }: TranscriptPart): void {
    const kept = text.slice(-MOST_KEPT);
    this.first = first + text.length - kept.length;
    this.bytes = [...bytesOfText(kept)];
    this.replaced = new Map(replaced);
    this.forgetModes();
  }

  private textBetween(from: number, end: number): string {
    const { bytes, first } = this;
    return textOfBytes(Uint8Array.from(bytes.slice(Math.max(0, from - first), Math.max(0, end - first))));
  }

  private forgetModes(): void {
    this.modes = { end: this.first, set: new TerminalModes() };
  }

  /** It reads on from where it last stopped, since a snapshot may be taken at every key. */
  private modesBefore(end: number): string {
    if (end < this.modes.end) this.forgetModes();
    const { modes, first } = this;
    const opening = modes.end === first && end > first && this.replaced.get(first);
    if (opening) modes.set.take(String.fromCharCode(...opening));
    modes.set.take(this.textBetween(opening ? first + 1 : modes.end, end));
    modes.end = end;
    return modes.set.summary;
  }
}
