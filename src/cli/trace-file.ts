import { closeSync, openSync } from 'node:fs';
import { RunFailure } from '../common/errors.ts';
import type { Trace } from '../unibus/trace.ts';
import { checkWritable, systemCause } from './files.ts';
import { Output } from './output.ts';

/** The trace as JSON Lines. The file is not touched until there is an event, so bad input leaves it as it was. */
export class TraceFile {
  private descriptor: number | undefined;
  private readonly output = new Output(() => this.open());

  constructor(
    readonly path: string,
    trace: Trace,
  ) {
    checkWritable(path);
    trace.listenToNew((event) => this.guard(() => this.output.text(`${JSON.stringify(event)}\n`)));
  }

  flush(): void {
    this.guard(() => this.output.flush());
  }

  /** With `evenIfEmpty`, a run that had no events leaves an empty file. */
  close(evenIfEmpty: boolean): void {
    this.flush();
    if (evenIfEmpty || this.descriptor !== undefined) this.guard(() => closeSync(this.open()));
  }

  private open(): number {
    this.descriptor ??= openSync(this.path, 'w');
    return this.descriptor;
  }

  private guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      throw new RunFailure(`${this.path}: ${systemCause(error) ?? error}`);
    }
  }
}
