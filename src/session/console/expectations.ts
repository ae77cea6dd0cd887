// The texts that are awaited on one terminal line. They are tried in the order in which they were added, and output that
// has matched one is used up.

/** How much of the latest output a regular expression is given. */
const PATTERN_WINDOW = 1024;

export interface Expectation {
  /** With a `pattern`, its source. */
  readonly text: string;
  /** The monitor's commands for that stop. */
  readonly actions: readonly string[];
  readonly pattern?: RegExp;
  /** It stops the machine at this match, and lets the earlier ones pass. */
  readonly count?: number;
  /** It stays when it has been met. */
  readonly persistent?: boolean;
  /** When it is met, every other goes too. */
  readonly clearsAll?: boolean;
}

export interface Match {
  readonly expectation: Expectation;
  /** What matched, and then each group of a pattern. */
  readonly groups: readonly string[];
  /** The end of the output that the match has used up. */
  readonly output: string;
}

export class Expectations {
  /** `from` is the number of the first character that it may match. */
  private readonly rules = new Map<Expectation, { readonly from: number; matchesLeft: number }>();
  /** The end of the output since the last match. */
  private recent = '';
  private heard = 0;
  private longest = PATTERN_WINDOW;

  get all(): Expectation[] {
    return [...this.rules.keys()];
  }

  /** The first that passes the test. */
  find(test: (expectation: Expectation) => boolean): Expectation | undefined {
    for (const expectation of this.rules.keys()) if (test(expectation)) return expectation;
    return undefined;
  }

  add(expectation: Expectation): void {
    this.rules.set(expectation, { from: this.heard, matchesLeft: expectation.count ?? 1 });
    this.longest = Math.max(this.longest, expectation.text.length);
  }

  /** That one, or all. */
  remove(expectation?: Expectation): void {
    if (expectation) this.rules.delete(expectation);
    else this.rules.clear();
  }

  /** Gives the expectation that this character fulfils, if there is one. */
  hear(byte: number): Match | undefined {
    if (this.rules.size === 0) return undefined;
    this.heard++;
    const character = String.fromCharCode(byte);
    this.recent = (this.recent.length > 2 * this.longest ? this.recent.slice(-this.longest) : this.recent) + character;
    for (const [expectation, rule] of this.rules) {
      const groups = this.groupsOf(expectation, this.heard - rule.from, character);
      if (!groups) continue;
      const output = this.recent;
      this.recent = '';
      if (--rule.matchesLeft > 0) return undefined;
      if (expectation.clearsAll) this.remove();
      else if (!expectation.persistent) this.remove(expectation);
      return { expectation, groups, output };
    }
    return undefined;
  }

  /** `available` characters have come since it was added, and `last` is the latest. */
  private groupsOf({ text, pattern }: Expectation, available: number, last: string): string[] | undefined {
    if (!pattern)
      return text.endsWith(last) && available >= text.length && this.recent.endsWith(text) ? [text] : undefined;
    const window = this.recent.slice(-Math.min(available, PATTERN_WINDOW)).replaceAll('\0', '');
    return pattern.exec(window)?.map((group) => group ?? '');
  }
}
