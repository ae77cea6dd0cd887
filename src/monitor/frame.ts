// One level of commands: the prompt, a script, or a subroutine that a script has called.
import type { Status } from './status.ts';

/** A command that is waiting its turn. */
export interface Action {
  readonly text: string;
  /** It followed a semicolon that may have been meant to begin a comment, so its failure ends no script. */
  readonly doubtful?: boolean;
}

/** A place between two lines of a script. */
interface Position {
  readonly offset: number;
  /** How many lines come before it. */
  readonly lines: number;
}

const START: Position = { offset: 0, lines: 0 };
const LINE = /([^\r\n]*)(?:\r\n?|\n|$)/y;
const LABEL = /^\s*:\s*([^\s;]+)/;

export class Script {
  private labels: Map<string, Position> | undefined = undefined;

  /** `name` is as it was given, and `path` still leads to the file after a change of folder. */
  constructor(
    readonly name: string,
    readonly path: string,
    private readonly text: string,
  ) {}

  /** The line that begins there, and where the next one does. Undefined at the end. */
  lineAt({ offset, lines }: Position): { text: string; next: Position } | undefined {
    if (offset >= this.text.length) return undefined;
    LINE.lastIndex = offset;
    const text = LINE.exec(this.text)?.[1] ?? '';
    return { text, next: { offset: LINE.lastIndex, lines: lines + 1 } };
  }

  /** Just after the first label of that name, which is in lower case. */
  label(name: string): Position | undefined {
    if (!this.labels) {
      this.labels = new Map();
      for (let line = this.lineAt(START); line; line = this.lineAt(line.next)) {
        const label = LABEL.exec(line.text)?.[1].toLowerCase();
        if (label && !this.labels.has(label)) this.labels.set(label, line.next);
      }
    }
    return this.labels.get(name);
  }
}

/** What `on` and `set on` have asked for. */
export interface Traps {
  /** Undefined until `set on` or `set noon`. After either, the script has taken charge of its own errors. */
  enabled: boolean | undefined;
  /** Scripts that this one runs begin with these traps. */
  inherited: boolean;
  /** By the name of a status, or by `ERROR` or `CONTROL_C`. */
  readonly actions: Map<string, readonly string[]>;
}

export class Frame {
  position: Position = START;
  /** They come before the script's next line. */
  actions: Action[] = [];
  traps: Traps = { enabled: undefined, inherited: false, actions: new Map() };
  /** Each command is shown before it runs. */
  verify = false;
  /** What the `if` of this line and of the line before found. */
  conditions: { current?: boolean; previous?: boolean } = {};
  /** The line in hand has gone to a label. */
  jumped = false;
  /** Set by `return`. */
  returned: Status | undefined = undefined;

  /** `args[0]` is the script's name. The prompt has no script. */
  constructor(
    readonly script: Script | undefined,
    readonly args: string[],
    readonly depth: number,
  ) {}

  /** Such as `boot.ini:12`. */
  get place(): string | undefined {
    return this.script && `${this.script.name}:${this.position.lines}`;
  }

  /** No command but `quit` is to come after the one in hand. */
  get atEnd(): boolean {
    let line = this.script?.lineAt(this.position);
    while (line && /^\s*($|[;#:]|(quit|exit|bye|q)\s*$)/i.test(line.text)) line = this.script?.lineAt(line.next);
    return !line && this.actions.length === 0;
  }

  nextLine(): string | undefined {
    const line = this.returned ? undefined : this.script?.lineAt(this.position);
    if (line) this.position = line.next;
    return line?.text;
  }

  /** Puts commands ahead of any that are waiting. */
  runNext(commands: readonly string[], doubtful = false): void {
    this.actions = [...commands.map((text) => ({ text, doubtful })), ...this.actions];
  }

  inheritTraps({ traps }: Frame): void {
    this.traps = { ...traps, actions: new Map(traps.actions) };
  }

  /** Undefined if the script is to return. A failed assertion needs a trap of its own. */
  trapFor({ name }: Status): readonly string[] | undefined {
    const { actions } = this.traps;
    return actions.get(name) ?? (name === 'AFAIL' ? undefined : actions.get('ERROR'));
  }

  /** False if there is no such label. */
  goTo(label: string): boolean {
    const position = this.script?.label(label);
    if (!position) return false;
    this.position = position;
    this.actions = [];
    this.jumped = true;
    return true;
  }

  end(status: Status): void {
    this.returned = status;
    this.actions = [];
    this.jumped = true;
  }
}
