// `npm run compare [COMMAND...]`: prints the table of docs/fidelity.md, or the same for shell commands of your own.
import { MODEL_NAMES } from '../../src/cpu/models.ts';
import { compare, repeatability, WORKLOADS } from './comparison.ts';

const percent = (part: number): string => `${(100 * part).toFixed(1)}%`;
const own = process.argv.slice(2).map((line) => [line, line]);
console.log(
  '| Workload | Model | Commands | Alike | Real with itself | Real kernel | Hosted | Difference |\n|---|---|---|---|---|---|---|---|',
);
for (const [name, line] of own.length > 0 ? own : Object.entries(WORKLOADS)) {
  for (const model of MODEL_NAMES) {
    const { commands, alike, nativeSeconds, hostedSeconds } = compare(line, model);
    const times = [nativeSeconds, hostedSeconds].map((seconds) => `${seconds.toFixed(2)} s`);
    const difference = percent(hostedSeconds / nativeSeconds - 1);
    console.log(
      `| ${[name, model, commands, percent(alike), percent(repeatability(line, model)), ...times, difference].join(' | ')} |`,
    );
  }
}
