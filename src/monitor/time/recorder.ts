// A recording in progress. It needs nothing but its start, since the journal has every input anyway.
import { blaming } from '../../common/errors.ts';
import type { Monitor } from '../monitor.ts';
import { type Start, startHere, writeSaved } from './write-saved.ts';

export class Recorder {
  private recording: { readonly path: string; readonly start: Start } | undefined = undefined;

  constructor(private readonly monitor: Monitor) {}

  get active(): boolean {
    return this.recording !== undefined;
  }

  start(path: string): void {
    this.monitor.host.checkWritable?.(path);
    this.finish();
    this.begin(path);
  }

  /** Writes the file. If that fails, the recording goes on. */
  finish(): void {
    const { recording, monitor } = this;
    const { timeMachine } = monitor;
    if (!recording) return;
    const start = timeMachine.now < recording.start.time ? startHere(monitor) : recording.start;
    monitor.host.writeBytes(
      recording.path,
      blaming(recording.path, () => writeSaved(monitor, 'recording', start)),
    );
    this.recording = timeMachine.journal.pinned = undefined;
    timeMachine.marking = false;
  }

  /** A new future that begins before the recording did takes it along. */
  branched(): void {
    const { recording, monitor } = this;
    if (recording && monitor.timeMachine.now < recording.start.time) this.begin(recording.path);
  }

  private begin(path: string): void {
    const { timeMachine } = this.monitor;
    const start = startHere(this.monitor);
    this.recording = { path, start };
    timeMachine.journal.pinned = start.base;
    timeMachine.marking = true;
  }
}
