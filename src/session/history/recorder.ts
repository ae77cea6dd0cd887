// A recording in progress. It needs nothing but its start, since the journal has every input anyway.
import { blaming, InputError } from '../../common/errors.ts';
import type { SessionConsole } from '../console/console.ts';
import type { HostOutput, SessionHost } from '../host.ts';
import type { History, Start } from './history.ts';
import type { Run } from './saved.ts';
import { writeSaved } from './write-saved.ts';

export class Recorder {
  private output: HostOutput | undefined = undefined;

  constructor(
    private readonly parts: { readonly history: History; readonly console: SessionConsole; readonly host: SessionHost },
  ) {}

  get active(): boolean {
    return this.output !== undefined;
  }

  get name(): string | undefined {
    return this.output?.name;
  }

  /** Ends any recording that is in progress. If that one's file cannot be written, it goes on under the new name. */
  record(path: string, force = false): void {
    const { history, console, host } = this.parts;
    if (this.name === path) this.finish();
    const output = host.openOutput(path, 'a recording', force);
    try {
      this.finish();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      console.notice(`${error.message}; that recording goes on as ${path}`);
      this.output?.close();
    }
    this.begin(output, history.recordingStart ?? history.startHere());
  }

  /** Goes on with a recording whose end has just been restored. */
  resume(path: string, { from, console: { transcript } }: Run): void {
    const { history, host } = this.parts;
    const [base] = history.journal.checkpoints;
    const start = { base, time: Math.max(from, base.time), printed: transcript.first };
    this.begin(host.openOutput(path, 'a recording', false), start);
  }

  /** Writes the file. If that fails, the recording goes on. */
  finish(): void {
    const { history, host } = this.parts;
    const file = (): Uint8Array =>
      writeSaved(history.save(history.recordingStart ?? history.startHere()), { deflate: host.deflate });
    if (!this.output) return;
    this.output.write(blaming(this.output.name, file));
    this.cancel();
  }

  /** Writes nothing. */
  cancel(): void {
    this.output?.close();
    this.output = undefined;
    this.parts.history.recordFrom(undefined);
  }

  /** A new future that begins before the recording did takes it along. */
  branched(): void {
    const { history } = this.parts;
    if (this.output && !history.recordingStart) history.recordFrom(history.startHere());
  }

  private begin(output: HostOutput, start: Start): void {
    this.output = output;
    this.parts.history.recordFrom(start);
  }
}
