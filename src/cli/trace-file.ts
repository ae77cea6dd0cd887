import type { Trace } from '../unibus/trace.ts';
import type { Output } from './output.ts';
import { OutputFile } from './output-file.ts';

/** The trace as JSON Lines. The file is not touched until there is an event, so bad input leaves it as it was. */
export class TraceFile {
  readonly output: Output;
  private readonly file: OutputFile;

  constructor(name: string, force: boolean, trace: Trace) {
    this.file = new OutputFile(name, { force, role: 'the trace' });
    this.output = this.file.stream();
    trace.listenToNew((event) => this.output.text(`${JSON.stringify(event)}\n`));
  }

  /** With `evenIfEmpty`, a run that had no events leaves an empty file. */
  close(evenIfEmpty: boolean): void {
    try {
      this.output.flush();
      this.file.commit(evenIfEmpty);
    } finally {
      this.file.close();
    }
  }
}
