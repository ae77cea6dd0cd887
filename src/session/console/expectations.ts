/** Text that stops the machine when the guest next prints it. */
export interface Expectation {
  readonly text: string;
  /** Commands to run at that stop. */
  readonly actions: readonly string[];
}

export class Expectations {
  /** By text. `seen` is as much of the end of the output as could match it. */
  private readonly watches = new Map<string, { readonly expectation: Expectation; seen: string }>();

  get all(): Expectation[] {
    return [...this.watches.values()].map(({ expectation }) => expectation);
  }

  /** It takes the place of an earlier one with the same text. */
  add(expectation: Expectation): void {
    this.remove(expectation.text);
    this.watches.set(expectation.text, { expectation, seen: '' });
  }

  /** The one with this text, or all. */
  remove(text?: string): void {
    if (text === undefined) this.watches.clear();
    else this.watches.delete(text);
  }

  /** Gives the expectations that this character fulfils, which are then over. */
  hear(byte: number): Expectation[] {
    const met: Expectation[] = [];
    for (const [text, watch] of this.watches) {
      watch.seen = (watch.seen + String.fromCharCode(byte)).slice(-text.length);
      if (watch.seen === text) met.push(watch.expectation);
    }
    for (const { text } of met) this.watches.delete(text);
    return met;
  }
}
