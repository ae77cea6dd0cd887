// A recording in progress. It needs nothing but its start, since the journal has every input anyway.
import { blaming, InputError } from '../../common/errors.ts';
import type { HostOutput } from '../host.ts';
import type { Monitor } from '../monitor.ts';
import { type Run, type Saved, type Start, savedNow, startHere } from './saved.ts';
import { writeSaved } from './write-saved.ts';

export class Recorder {
  private recording: { readonly output: HostOutput; readonly start: Start } | undefined = undefined;

  constructor(private readonly monitor: Monitor) {}

  get active(): boolean {
    return this.recording !== undefined;
  }

  get name(): string | undefined {
    return this.recording?.output.name;
  }

  /** Undefined also if the machine is at a moment before it. */
  get start(): Start | undefined {
    const start = this.recording?.start;
    return start && start.time <= this.monitor.timeMachine.now ? start : undefined;
  }

  /** Ends any recording that is in progress. If that one's file cannot be written, it goes on under the new name. */
  record(path: string, force = false): void {
    const { monitor } = this;
    if (this.name === path) this.finish();
    const output = monitor.host.openOutput(path, 'a recording', force);
    try {
      this.finish();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      monitor.notice(`${error.message}; that recording goes on as ${path}`);
      this.recording?.output.close();
    }
    this.begin(output, this.start ?? startHere(monitor));
  }

  /** Goes on with a recording whose end has just been restored. */
  resume(path: string, { from, console: { transcript } }: Run): void {
    const [base] = this.monitor.timeMachine.journal.checkpoints;
    const start = { base, time: Math.max(from, base.time), printed: transcript.first };
    this.begin(this.monitor.host.openOutput(path, 'a recording', false), start);
  }

  /** Writes the file. If that fails, the recording goes on. */
  finish(): void {
    const { recording, monitor } = this;
    if (!recording) return;
    const { output } = recording;
    const saved = (): Saved => savedNow(monitor, this.start ?? startHere(monitor));
    output.write(blaming(output.name, () => writeSaved(saved(), { deflate: monitor.host.deflate })));
    this.cancel();
  }

  /** Writes nothing. */
  cancel(): void {
    const { timeMachine } = this.monitor;
    this.recording?.output.close();
    this.recording = timeMachine.journal.pinned = undefined;
    timeMachine.marking = false;
  }

  /** A new future that begins before the recording did takes it along. */
  branched(): void {
    if (this.recording && !this.start) this.begin(this.recording.output, startHere(this.monitor));
  }

  private begin(output: HostOutput, start: Start): void {
    const { timeMachine } = this.monitor;
    this.recording = { output, start };
    timeMachine.journal.pinned = start.base;
    timeMachine.marking = true;
  }
}
