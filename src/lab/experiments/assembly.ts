import type { Evidence } from '../claims.ts';
import type { Experiment } from '../experiment.ts';
import type { MeasureName } from '../measures.ts';
import { ASSEMBLED } from '../parameters.ts';
import { least, percent } from './wording.ts';

/** The published runs were of an 11/45 with 144 KB and with 112 KB, under a kernel of their time. */
const AS_PUBLISHED = { type: 'assembly', program: 'any', memory: { least: 112 } };

const longest = (rows: Evidence): Evidence =>
  rows.where({ program: least(rows.values('program'), (program) => -rows.get('lines', { program })) });
const withoutWait = (rate: number, diskWait: number): string => ((100 * rate) / (100 - diskWait)).toFixed(0);

export const assembly1974: Experiment = {
  version: 1,
  name: 'assembly-1974',
  question: 'How many lines a second does the real assembler do on an 11/45, and where does the time go?',
  method:
    "V6's own assembler, under the real V6 kernel, assembles each of four programs of the distribution. The source, the temporary files and the output are on one RK05. Disk wait is the time that the processor is idle, and the rest is split by sampling its mode.",
  source:
    'Ritchie and Thompson, "The UNIX Time-Sharing System", section 4.1, in the CACM of July 1974 and in its revision of 1975. They name neither the program nor the disks. Their machine had a fixed-head disk for its root and /tmp, so a system with only an RK05 should wait longer.',
  machine: { memory: 144 },
  kernel: { kernel: 'native' },
  workload: { type: 'assembly' },
  sweep: { program: ASSEMBLED },
  measures: ['rate', 'lines', 'seconds', 'user', 'system', 'diskWait'],
  chart: { kind: 'stack', x: 'program', y: 'rate', parts: ['user', 'system', 'diskWait'] },
  references: [
    {
      label: 'Published 1974',
      values: { rate: 212, lines: 7621, seconds: 35.9, user: 63.5, system: 16.5, diskWait: 20 },
      when: AS_PUBLISHED,
    },
    {
      label: 'Published 1975',
      values: { rate: 276, lines: 8848, seconds: 32, user: 66, system: 21, diskWait: 13 },
      when: AS_PUBLISHED,
    },
  ],
  claims: [
    (rows) => {
      const run = longest(rows);
      return `The longest program tried, ${run.setting('program')}, has ${run.get('lines')} lines and goes at ${run.get('rate').toFixed(0)} lines a second on the ${run.setting('model')}. Of its time ${percent(run.get('user'))} is the assembler's, ${percent(run.get('system'))} the system's and ${percent(run.get('diskWait'))} disk wait.`;
    },
    (rows) => {
      const of = (measure: MeasureName): number => rows.reference('Published 1974', measure);
      return `The run of 1974 went at ${of('rate')} lines a second, with ${of('user')}%, ${of('system')}% and ${of('diskWait')}%, and that of 1975 at ${rows.reference('Published 1975', 'rate')}.`;
    },
    (rows) => {
      const here = longest(rows);
      const then = (measure: MeasureName): number => rows.reference('Published 1974', measure);
      return `Without any disk wait this one would go at ${withoutWait(here.get('rate'), here.get('diskWait'))} lines a second, and that of 1974 at ${withoutWait(then('rate'), then('diskWait'))}.`;
    },
  ],
};
