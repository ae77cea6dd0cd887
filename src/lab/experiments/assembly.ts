import type { Experiment } from '../experiment.ts';
import { ASSEMBLED } from '../parameters.ts';
import { least, percent } from './wording.ts';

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
    },
    { label: 'Published 1975', values: { rate: 276, lines: 8848, seconds: 32, user: 66, system: 21, diskWait: 13 } },
  ],
  finding(rows) {
    const longest = least(
      rows.filter(({ status }) => status === 'ok'),
      ({ lines }) => -Number(lines),
    );
    const [rate, lines, user, system, diskWait] = ['rate', 'lines', 'user', 'system', 'diskWait'].map((name) =>
      Number(longest[name]),
    );
    return `The longest program, ${longest.program}, has ${lines} lines and goes at ${rate.toFixed(0)} lines a second, beside the published 212 and 276. Of its time ${percent(user)} is the assembler's, ${percent(system)} the system's and ${percent(diskWait)} disk wait, beside 63.5%, 16.5% and 20% in 1974. Without any disk wait it would go at ${((100 * rate) / (100 - diskWait)).toFixed(0)} lines a second, and the run of 1974 at 265.`;
  },
};
