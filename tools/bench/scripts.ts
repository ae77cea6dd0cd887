// Long scripts: how soon one of 100,000 lines has been read and run, as a whole process.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeRuns, inScratchFolder, type Measure, measureOurs } from './measure.ts';

const LINES = 100_000;
const RUNS = 3;

const address = (index: number): string => ((2 * index) % 0o160000).toString(8);

const SCRIPTS: Readonly<Record<string, (index: number) => string>> = {
  'deposits of words': (index) => `d ${address(index)} ${address(index)}`,
  'deposits of instructions': (index) => `d ${address(index)} mov #${address(index)},r0`,
  'variables and conditions': (index) => (index % 2 ? 'if (COUNT < 0) echo %COUNT%' : 'set env -a COUNT=COUNT+1'),
  'labels, each with a goto': (index) => (index % 2 ? `:l${index}` : `goto l${index + 1}`),
  'expect rules': (index) => `expect "${index}" send "y\\r"; go`,
  breakpoints: (index) => `break ${address(index)}; echo here`,
  'watchpoints, set and then removed': (index) => `${index < LINES / 2 ? 'break' : 'nobreak'} -x ${address(index)}`,
  settings: (index) => `set rk${index % 8} ${index % 3 ? 'locked' : 'writeenabled'}`,
  'deposits in a device': (index) => `d rkwc ${address(index)}`,
  'changes of model': (index) => `set cpu 11/${index % 2 ? 40 : 45}`,
  'single steps': (index) => (index === 0 ? 'd 0 br 0' : 'step -q'),
};

export async function* benchScripts(pattern: RegExp): AsyncGenerator<string> {
  for (const [name, line] of Object.entries(SCRIPTS).filter(([each]) => pattern.test(each))) {
    const runs = await inScratchFolder(async (folder) => {
      const lines = Array.from({ length: LINES }, (_, index) => line(index));
      writeFileSync(join(folder, 'long.ini'), `${lines.join('\n')}\necho finished\n`);
      const measures: Measure[] = [];
      while (measures.length < RUNS)
        measures.push(await measureOurs(['do', 'long.ini'], folder, [{ awaited: 'finished', keys: '' }]));
      return measures;
    });
    yield `script of ${LINES} lines, ${name}: ${describeRuns(runs, [])}`;
  }
}
