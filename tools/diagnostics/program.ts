// One of DEC's diagnostics: how it is started, and how its output is judged.
import { readFileSync } from 'node:fs';
import { mediaPath } from '../media.ts';

/** A row of programs.tsv. */
export type Program = Readonly<
  Record<'program' | 'group' | 'cpu' | 'deposits' | 'answer' | 'end_of_pass' | 'open_simh' | 'known_failure', string>
>;

export const NO_FAILURE = '-';
export const BLANK_PACK = 'blank.rk05';
/** The forms that the programs' error reports take: mostly, columns of octal words. */
const ERROR_REPORT = /\b[0-7]{6}\s+[0-7]{6}\b|PC= *[0-7]+|ERRORPC|ERRPC|TRAPPED|^[0-7]{6}\s*$/m;

export function readPrograms(): Program[] {
  const text = readFileSync(new URL('programs.tsv', import.meta.url), 'utf8');
  const [names, ...rows] = text
    .trimEnd()
    .split('\n')
    .map((line) => line.split('\t'));
  return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index]])) as Program);
}

/** The run goes on past the end of the pass, because some programs ring the bell for an error as well. */
export function scriptFor(row: Program, options: readonly string[]): string {
  const [question, answer] = row.answer.split('|');
  return [
    ...[...row.cpu.split(' '), ...options].map((option) => `set cpu ${option}`),
    ...(row.group === 'rk11' ? [`attach rk0 ${BLANK_PACK}`] : []),
    `load "${mediaPath(`diag/${row.program}`)}"`,
    ...row.deposits.split(',').map((what) => `deposit ${what}`),
    'deposit pc 200',
    ...(question ? [`go until "${question}"`, `send "${answer}"`] : []),
    `go until "${row.end_of_pass}"`,
    'step 200000',
  ].join('\n');
}

/** What is wrong with the output so far, if anything. Fill characters could hide a report, and are left out. */
export function faultIn(output: string): string | undefined {
  const text = output.replace(/[^\n -~]/g, '').replace(/^Step expired.*/m, '');
  return /HALT instruction, PC: \d+/.exec(text)?.[0] ?? (ERROR_REPORT.test(text) ? 'error report' : undefined);
}
