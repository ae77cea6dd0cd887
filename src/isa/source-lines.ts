// Assembly source as one list of numbered lines, with its includes in place.

import { InputError } from '../common/errors.ts';
import { linesOf } from '../common/text.ts';
import { firstNonAscii, withAsciiPunctuation, withoutInvisible } from '../common/typography.ts';
import { Scanner } from './scanner.ts';

export interface SourceFile {
  readonly name: string;
  readonly text: string;
}

/** Finds the file that `.include` names in the file `from`, or throws an InputError. */
export type IncludeReader = (name: string, from: string) => SourceFile;

export interface SourceLine {
  readonly text: string;
  /** "file:line" */
  readonly place: string;
}

const DEEPEST_INCLUDE = 16;
const MOST_LINES = 500_000;
const MOST_MEGABYTES = 64;
const INCLUDE = /\.include\b/iy;
/** MACRO-11 ends a statement at a form feed. The others are a word processor's line ends. Editors count none of them. */
const STATEMENT_END = /[\f\u0085\u2028\u2029]/;

/** Runs `work`. An InputError from it gets the line's place, and names any character that only looks like ASCII. */
export function onLine<Result>({ text, place }: SourceLine, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const foreign = !error.message.includes('U+') && firstNonAscii(text.split(';', 1)[0]);
    throw new InputError(
      `${place}: ${error.message}${foreign ? ` (the line has ${foreign}, which is not ASCII)` : ''}`,
    );
  }
}

/** The file that the line includes, if any. Its name is cut from `written`, since a file's name may have any dash or quote. */
function includedName(text: string, written: string): string | undefined {
  const scanner = new Scanner(text);
  if (!scanner.match(INCLUDE)) return undefined;
  const { length } = scanner.delimited();
  const end = scanner.position - 1;
  scanner.expectEnd();
  return written.slice(end - length, end);
}

export function sourceLines(main: SourceFile, include: IncludeReader | undefined): SourceLine[] {
  const lines: SourceLine[] = [];
  let linesRead = 0;
  let charactersRead = 0;
  const read = (file: SourceFile, depth: number): void => {
    let number = 0;
    charactersRead += file.text.length;
    if (charactersRead > MOST_MEGABYTES * 2 ** 20)
      throw new InputError(`${file.name}: a program may have ${MOST_MEGABYTES} MB of source in all`);
    for (const written of linesOf(file.text)) {
      const place = `${file.name}:${++number}`;
      for (const statement of withoutInvisible(written).split(STATEMENT_END, MOST_LINES + 1)) {
        const line = { text: withAsciiPunctuation(statement), place };
        const included = onLine(line, () => {
          if (++linesRead > MOST_LINES) throw new InputError(`a program may have ${MOST_LINES} lines`);
          const name = includedName(line.text, statement);
          if (name === undefined) return undefined;
          if (!include) throw new InputError('there are no files to include here');
          if (depth === DEEPEST_INCLUDE) throw new InputError(`includes may nest ${DEEPEST_INCLUDE} deep`);
          return include(name, file.name);
        });
        if (included) read(included, depth + 1);
        else lines.push(line);
      }
    }
  };
  read(main, 0);
  return lines;
}
