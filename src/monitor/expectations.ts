/** Text that stops the machine when the guest next prints it. */
export interface Expectation {
  readonly text: string;
  /** Commands to run at that stop. */
  readonly actions: readonly string[];
}

export class Expectations {
  /** Each with as much of the end of the output as it could match. */
  private readonly watches = new Map<Expectation, string>();

  get all(): Expectation[] {
    return [...this.watches.keys()];
  }

  /** It takes the place of an earlier one with the same text. */
  add(expectation: Expectation): void {
    this.remove(expectation.text);
    this.watches.set(expectation, '');
  }

  /** Those with this text, or all. */
  remove(text?: string): void {
    for (const expectation of this.all)
      if (text === undefined || expectation.text === text) this.watches.delete(expectation);
  }

  /** Gives the expectations that this character fulfils, which are then over. */
  hear(byte: number): Expectation[] {
    const met: Expectation[] = [];
    for (const [expectation, before] of this.watches) {
      const seen = (before + String.fromCharCode(byte)).slice(-expectation.text.length);
      this.watches.set(expectation, seen);
      if (seen === expectation.text) met.push(expectation);
    }
    for (const expectation of met) this.watches.delete(expectation);
    return met;
  }
}
