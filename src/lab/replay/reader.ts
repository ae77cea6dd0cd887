// Reads a file of block references, a trace or CSV, a piece at a time.
import { InputError } from '../../common/errors.ts';
import { encodingOf } from '../../formats/text.ts';
import type { TraceEvent } from '../../unibus/trace.ts';
import { CsvReferences } from './from-csv.ts';
import { REFERENCE_EVENTS, TraceReferences } from './from-trace.ts';
import { LAST_BLOCK, ReferenceList, type References } from './references.ts';

/** Text is parsed once there is this much. It is also the most that one line may have. */
const PIECE = 256 * 1024;

export class ReferenceReader {
  private readonly list = new ReferenceList();
  private readonly trace = new TraceReferences(this.list);
  private readonly csv = new CsvReferences(this.list);
  private decoder: InstanceType<typeof TextDecoder> | undefined = undefined;
  private isTrace: boolean | undefined = undefined;
  private text = '';
  private line = 0;

  /** Takes the file's next bytes. Throws an InputError that names a bad row or line. */
  push(bytes: Uint8Array): void {
    this.decoder ??= new TextDecoder(encodingOf(bytes));
    for (let at = 0; at < bytes.length; at += PIECE) {
      this.text += this.decoder.decode(bytes.subarray(at, at + PIECE), { stream: true });
      if (this.text.length >= PIECE) this.parse(false);
    }
  }

  finish(): References {
    if (this.text.endsWith('\x1a')) this.text = this.text.slice(0, -1);
    this.parse(true);
    if (this.list.count > 0) return this.list.finish();
    throw new InputError(
      this.isTrace
        ? 'the trace has no bio.* events, which come only from a Unix kernel'
        : 'there are no rows below the header',
    );
  }

  private parse(isLast: boolean): void {
    if (this.text.includes('\0')) throw new InputError('not a text file; a spreadsheet must be saved as CSV');
    // Returns at the very end may be the first part of a line's ending.
    const returns = isLast ? '' : (/\r{1,2}$/.exec(this.text.slice(-2))?.[0] ?? '');
    const text = this.text.slice(0, this.text.length - returns.length).replace(/\r\r?\n|\r/g, '\n');
    this.isTrace ??= /^\s*\{/.test(text);
    const rest = this.isTrace ? this.readTrace(text, isLast) : this.csv.read(text, isLast);
    if (rest.length > PIECE)
      throw new InputError(`a line is longer than ${PIECE / 1024} KB, or a quotation mark is not closed`);
    this.text = rest + returns;
  }

  private readTrace(text: string, isLast: boolean): string {
    const lines = text.split('\n');
    const rest = isLast ? '' : (lines.pop() ?? '');
    for (const line of lines) {
      this.line++;
      // Most lines are of other events, and need not be parsed.
      if (REFERENCE_EVENTS.test(line)) this.trace.add(this.eventIn(line));
      else if (!/^\s*(\{.*\})?\s*$/.test(line)) throw this.notAnEvent();
    }
    return rest;
  }

  private eventIn(line: string): TraceEvent {
    try {
      const event = JSON.parse(line);
      const { dev, block } = event;
      if (Number.isInteger(dev) && Number.isInteger(block) && block >= 0 && block <= LAST_BLOCK)
        return { buffer: '', ...event };
    } catch {
      // It is reported below.
    }
    throw this.notAnEvent();
  }

  private notAnEvent(): InputError {
    return new InputError(`line ${this.line}: not a whole event of a trace, as --trace writes one on each line`);
  }
}

export function readReferences(file: Uint8Array | string): References {
  const reader = new ReferenceReader();
  reader.push(typeof file === 'string' ? new TextEncoder().encode(file) : file);
  return reader.finish();
}
