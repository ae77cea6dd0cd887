// What the console has shown, by the number of each character that the guest printed.
import { bytesOfText, textOfBytes } from '../../common/text.ts';

const MOST_KEPT = 1 << 21;

export interface TranscriptPart {
  readonly first: number;
  readonly text: string;
  /** Where the typist showed something else in place of a character. */
  readonly replaced: [number, number[]][];
}

export class Transcript {
  private first = 0;
  private bytes: number[] = [];
  private replaced = new Map<number, readonly number[]>();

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

  /** As the screen had the last `most` characters before that one. */
  screen(end: number, most: number): Uint8Array {
    const { first, text } = this.part(end - most, end);
    return Uint8Array.from([...bytesOfText(text)].flatMap((byte, index) => this.replaced.get(first + index) ?? byte));
  }

  part(from: number, end: number): TranscriptPart {
    const first = Math.min(Math.max(from, this.first), end);
    const text = textOfBytes(
      Uint8Array.from(this.bytes.slice(Math.max(0, first - this.first), Math.max(0, end - this.first))),
    );
    const replaced = [...this.replaced].flatMap(([number, shown]): TranscriptPart['replaced'] =>
      number >= first && number < end ? [[number, [...shown]]] : [],
    );
    return { first, text, replaced };
  }

  /** Forgets everything else. */
  keep({ first, text, replaced }: TranscriptPart): void {
    const kept = text.slice(-MOST_KEPT);
    this.first = first + text.length - kept.length;
    this.bytes = [...bytesOfText(kept)];
    this.replaced = new Map(replaced);
  }
}
