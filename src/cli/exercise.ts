// `pdp11-lab exercise`: lists the exercises, writes a starting file, or checks a solution.
import { statSync } from 'node:fs';
import { alternatives, InputError } from '../common/errors.ts';
import { printable, table } from '../common/text.ts';
import { ENTRY_NAME, EXERCISES, type Exercise, exerciseNamed } from '../lab/exercises/catalogue.ts';
import { notLoaded, type Unsolved, type Verdict } from '../lab/exercises/verdict.ts';
import type { CompiledModule } from '../modules/module.ts';
import { onFile, readText } from './files.ts';
import { printError, printLines } from './output.ts';
import { writeOutputFile } from './output-file.ts';
import { Status } from './report.ts';

export interface ExerciseOptions {
  readonly output?: string;
  readonly check?: string;
  readonly format: 'table' | 'json';
  readonly force?: boolean;
}

const STORY_COLUMNS = 100;

const asJson = (value: unknown): string[] => [JSON.stringify(value, undefined, 2)];
const described = ({ name, title, summary, setting }: Exercise): object => ({ name, title, summary, setting });
/** A file's name as it is typed at a shell. */
const typed = (path: string): string => (/^[\w./:\\+-]+$/.test(path) ? path : `"${printable(path)}"`);

function wrapped(text: string): string[] {
  return (text.match(new RegExp(`\\S.{0,${STORY_COLUMNS - 1}}(?= |$)|\\S+`, 'g')) ?? []).map((line) => line.trimEnd());
}

function list(): string[] {
  const rows = EXERCISES.map(({ name, summary }) => [name, summary]);
  return [...table(['Exercise', 'Task'], rows), '', 'To read what one asks: pdp11-lab exercise NAME'];
}

/** The comment at the top of the starting file, and how to begin. */
function task({ name, start }: Exercise): string[] {
  const comment = start.slice(0, start.indexOf('\n\n')).split('\n');
  const lines = comment.map((line) => line.replace(/^\/\/ ?/, ''));
  return lines.flatMap((line) =>
    line.startsWith('To check it:') ? [`To get the starting file: pdp11-lab exercise ${name} -o FILE`, line] : line,
  );
}

function writeStart({ name, start }: Exercise, path: string, force: boolean | undefined): void {
  const file = onFile(path, () => statSync(path, { throwIfNoEntry: false }));
  if (file?.isFile() && file.size > 0 && !force) {
    const choices = 'to check it, use --check; to begin again, choose another name or add --force';
    throw new InputError(`${path}: it exists already, so it is not written over; ${choices}`);
  }
  writeOutputFile(path, Buffer.from(start), { force });
  if (!file || file.isFile())
    printError(`Wrote ${printable(path)}. Edit it, and then: pdp11-lab exercise ${name} --check ${typed(path)}\n`);
}

async function verdictOn(name: string, path: string): Promise<Verdict> {
  const source = readText(path);
  const { compileModule } = await import('../modules/compile.ts');
  const { checkExercise } = await import('../lab/exercises/check.ts');
  let compiled: CompiledModule;
  try {
    compiled = compileModule({ name: path, source });
  } catch (error) {
    if (error instanceof InputError) return notLoaded(path, error.message);
    throw error;
  }
  return checkExercise(name, compiled, (text) => printError(`${printable(text)}\n`));
}

function failure({ scenario, story, line, timeline }: Unsolved, path: string): string[] {
  const heading = `${path}${line ? `:${line}` : ''}: not solved yet: ${scenario}`;
  const timed = timeline.some(({ ms }) => ms !== undefined);
  const rows = timeline.map(({ actor, text, line, ms }) => [
    ...(timed ? [ms?.toFixed(1).padStart(6) ?? ''] : []),
    actor,
    line ?? '',
    text,
  ]);
  const steps = rows.length > 0 ? ['', ...table([...(timed ? ['    ms'] : []), 'Who', 'Line', 'What'], rows)] : [];
  return [heading, '', ...wrapped(printable(story)), ...steps].map(printable);
}

function success({ name, setting }: Exercise, summary: string, path: string): string[] {
  const boot = `pdp11-lab boot --module ${typed(path)} --${setting} ${ENTRY_NAME}`;
  return [`${printable(path)}: ${name} is solved. ${summary}`, `To run programs on it: ${boot}`];
}

/** `args` should be one exercise's name, or nothing. Gives the exit status. */
export async function exercise(args: readonly string[], options: ExerciseOptions): Promise<number> {
  const [name, extra] = [args.at(0), args.at(1)];
  const { output, check, format, force } = options;
  const json = format === 'json';
  if (output !== undefined && check !== undefined)
    throw new InputError('-o writes the starting file and --check checks your own, so give only one of them');
  // A name with a dot in it is a file's.
  if (name === undefined ? (output ?? check) !== undefined : name.includes('.')) {
    const names = alternatives(EXERCISES.map((each) => each.name));
    throw new InputError(`name the exercise first, as in: exercise getblk --check FILE. Choose ${names}`);
  }
  if (name === undefined) {
    printLines(json ? asJson(EXERCISES.map(described)) : list());
    return Status.done;
  }
  const chosen = exerciseNamed(name);
  if (extra !== undefined && (output ?? check) !== undefined) throw new InputError(`${extra}: give only one file`);
  if (extra !== undefined)
    throw new InputError(`give -o ${typed(extra)} to write the starting file, or --check ${typed(extra)} to check it`);
  if (check !== undefined) {
    const verdict = await verdictOn(name, check);
    if (json) printLines(asJson(verdict));
    else printLines(verdict.solved ? success(chosen, verdict.summary, check) : failure(verdict, check));
    return verdict.solved ? Status.done : Status.runFailed;
  }
  if (output !== undefined) writeStart(chosen, output, force);
  else printLines(json ? asJson({ ...described(chosen), start: chosen.start }) : task(chosen));
  return Status.done;
}
