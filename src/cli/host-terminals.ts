// The host's end of the console and of each terminal line: ports, logs, and the keyboard's settings.
import { bytesOfText } from '../common/text.ts';
import { CONSOLE_LINE, type HostTerminals, type PortRequest } from '../monitor/host.ts';
import type { TerminalType } from '../session/console/vt52.ts';
import { lineNamed } from '../session/lines.ts';
import type { Session } from '../session/session.ts';
import type { Keyboard } from './keyboard.ts';
import type { Output } from './output.ts';
import { OutputFile } from './output-file.ts';
import { complain } from './report.ts';
import type { Screen } from './screen.ts';
import { Ports } from './telnet/ports.ts';

const ASCII = 0o177;

interface Owner {
  readonly session: Session;
  readonly keys: Keyboard | undefined;
  readonly screen: Screen;
  /** Ends any sleep of the machine's. */
  wake(): void;
}

export class Terminals implements HostTerminals {
  readonly ports: Ports;
  private readonly logs = new Map<string, { readonly file: OutputFile; readonly output: Output }>();
  private readonly eightBit = new Set<string>();
  private readonly heard = new Set<string>([CONSOLE_LINE]);

  /** With `force`, a log may be a file that looks like a medium. */
  constructor(
    private readonly owner: Owner,
    private readonly force: boolean,
  ) {
    this.ports = new Ports(owner.session, { wake: () => owner.wake(), called: (line) => this.hear(line) });
  }

  get outputs(): Output[] {
    return [...this.logs.values()].map(({ output }) => output);
  }

  /** Between turns of the machine: passes on what the terminals have typed, and what has been printed for them. */
  exchange(): void {
    const { session, screen } = this.owner;
    const answers = session.runner.running ? screen.takeAnswers() : '';
    if (answers && !session.history.inPast) session.type(answers);
    this.ports.exchange();
  }

  /** One character that a line or the console has printed. */
  printed(line: string, byte: number): void {
    this.ports.print(line, byte);
    this.logs.get(line)?.output.byte(byte);
  }

  /** What the monitor says is in the console's log too. */
  said(text: string): void {
    this.logs.get(CONSOLE_LINE)?.output.text(text);
  }

  listen(request: PortRequest): Promise<string> {
    return this.ports.listen(request);
  }

  stopListening(lines: readonly string[]): void {
    this.ports.close(lines);
  }

  hangUp(line: string): void {
    this.ports.hangUp(line);
  }

  describe(lines: readonly string[]): string[] {
    return this.ports.describe(lines);
  }

  setEightBit(line: string, eightBit: boolean): void {
    if (eightBit) this.eightBit.add(line);
    else this.eightBit.delete(line);
  }

  setLog(line: string, path: string | undefined, fresh = false): void {
    const earlier = this.logs.get(line);
    this.logs.delete(line);
    try {
      earlier?.output.flush();
    } finally {
      earlier?.file.close();
    }
    if (path === undefined) return;
    this.hear(line);
    const file = new OutputFile(path, { role: 'a log', force: this.force });
    this.logs.set(line, { file, output: file.append(fresh) });
  }

  logOf(line: string): string | undefined {
    return this.logs.get(line)?.file.name;
  }

  print(line: string, text: string): void {
    for (const byte of bytesOfText(text)) this.printed(line, byte);
  }

  setType(type: TerminalType): void {
    const remark = this.owner.screen.setType(type);
    if (remark) complain(remark);
  }

  setMonitorKey(key: number): void {
    if (this.owner.keys) this.owner.keys.monitorKey = key;
  }

  async ask(prompt: string): Promise<string | undefined> {
    const { keys, session } = this.owner;
    session.console.endLine();
    return keys?.prompt(prompt).finally(() => keys.giveToGuest());
  }

  close(): void {
    this.ports.close();
    for (const line of [...this.logs.keys()]) this.setLog(line, undefined);
  }

  /** What a line prints again, on the way to another moment, is not passed on. */
  private hear(line: string): void {
    const { machine, console } = this.owner.session;
    if (this.heard.has(line)) return;
    lineNamed(machine, line).listen((byte) => {
      if (!console.muted) this.printed(line, this.eightBit.has(line) ? byte : byte & ASCII);
    });
    this.heard.add(line);
  }
}
