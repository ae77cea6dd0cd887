// Assembly source as one list of numbered lines, with its includes in place.

import { blaming, InputError } from '../common/errors.ts';
import { linesOf } from '../common/text.ts';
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

export function sourceLines(main: SourceFile, include: IncludeReader | undefined): SourceLine[] {
  const lines: SourceLine[] = [];
  let linesRead = 0;
  let charactersRead = 0;
  const read = (file: SourceFile, depth: number): void => {
    let number = 0;
    charactersRead += file.text.length;
    if (charactersRead > MOST_MEGABYTES * 2 ** 20)
      throw new InputError(`${file.name}: a program may have ${MOST_MEGABYTES} MB of source in all`);
    for (const text of linesOf(file.text)) {
      const place = `${file.name}:${++number}`;
      const included = blaming(place, () => {
        if (++linesRead > MOST_LINES) throw new InputError(`a program may have ${MOST_LINES} lines`);
        const scanner = new Scanner(text);
        if (!scanner.match(INCLUDE)) return undefined;
        const name = scanner.delimited();
        scanner.expectEnd();
        if (!include) throw new InputError('there are no files to include here');
        if (depth === DEEPEST_INCLUDE) throw new InputError(`includes may nest ${DEEPEST_INCLUDE} deep`);
        return include(name, file.name);
      });
      if (included) read(included, depth + 1);
      else lines.push({ text, place });
    }
  };
  read(main, 0);
  return lines;
}
