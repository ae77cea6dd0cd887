// The monitor's `expect` rules, on the console and on the other lines.
import { type Expectation, Expectations, type Match } from '../session/console/expectations.ts';
import { lineNamed } from '../session/lines.ts';
import type { Session } from '../session/session.ts';
import { asLiteral } from './command-line.ts';
import type { Frame } from './frame.ts';
import type { Delay } from './modes.ts';
import type { Variables } from './variables.ts';

const ASCII = 0o177;
const GROUP = '_EXPECT_MATCH_GROUP_';

export interface ExpectRule extends Expectation {
  /** The machine runs on for this long after the match. */
  readonly haltAfter?: Delay;
  /** Its actions follow a semicolon, and may be a comment. */
  readonly doubtful?: boolean;
}

export class ExpectRules {
  private readonly lines = new Map<string, Expectations>();

  constructor(private readonly session: Session) {}

  /** `line` is undefined for the console's. */
  get all(): { line: string | undefined; expectation: ExpectRule }[] {
    const { expectations } = this.session.console;
    return [[undefined, expectations] as const, ...this.lines].flatMap(([line, { all }]) =>
      all.map((expectation) => ({ line, expectation })),
    );
  }

  /** Those of a line, or of the console. */
  on(line: string | undefined): Expectations {
    const { machine, console } = this.session;
    const known = line === undefined ? console.expectations : this.lines.get(line);
    if (known || line === undefined) return known ?? console.expectations;
    const expectations = new Expectations();
    lineNamed(machine, line).listen((byte) => {
      const match = console.muted ? undefined : expectations.hear(byte & ASCII);
      if (!match) return;
      console.met.push(match);
      machine.interpreter.requestStop();
    });
    this.lines.set(line, expectations);
    return expectations;
  }

  delayOf({ expectation }: Match): Delay | undefined {
    const { haltAfter }: ExpectRule = expectation;
    return haltAfter?.amount ? haltAfter : undefined;
  }

  /** Tells the script what has matched, and gives it the rule's actions. */
  act({ expectation, groups }: Match, { variables, frame }: { variables: Variables; frame: Frame }): void {
    const { text, pattern, actions, doubtful }: ExpectRule = expectation;
    variables.own.set('_EXPECT_MATCH_PATTERN', pattern ? `"${text}"` : asLiteral(text));
    if (pattern) {
      for (let index = 0; variables.own.delete(GROUP + index); index++);
      for (const [index, group] of groups.entries()) variables.set(GROUP + index, group);
    }
    frame.runNext(actions, doubtful);
  }
}
