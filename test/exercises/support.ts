import { readFileSync } from 'node:fs';
import { checkExercise } from '../../src/lab/exercises/check.ts';
import { compileModule } from '../../src/modules/compile.ts';

export const solution = (file: string) => readFileSync(`test/exercises/solutions/${file}`, 'utf8');

export const compiled = (source: string) => compileModule({ name: 'mine.js', source });

export const check = (exercise: string, source: string, log?: (text: string) => void) =>
  checkExercise(exercise, compiled(source), log);

/** The exercise's JavaScript solution, with each first text replaced by the second. */
export function edited(exercise: string, ...edits: (readonly [string, string])[]) {
  return edits.reduce(
    (source, [from, to]) => {
      if (source.split(from).length !== 2) throw new Error(`${exercise}.js must have this just once: ${from}`);
      return source.replace(from, () => to);
    },
    solution(`${exercise}.js`),
  );
}

interface Mistake {
  /** Pairs of the text to find and the text to put there. */
  edits: [string, string][];
  scenario: string;
  story: RegExp;
  /** Some of the text of the line that is blamed, if any is. */
  at?: string;
  /** What the hosted kernel stops it with, if the work of hosted.test.ts brings the mistake out. */
  stopped?: string;
}

export type Mistakes = Record<string, Mistake>;
