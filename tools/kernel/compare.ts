// `npm run compare [COMMAND...]`: prints the table of docs/fidelity.md, or the same for shell commands of your own.
import { MODEL_NAMES } from '../../src/cpu/models.ts';
import { compare, WORKLOADS } from './comparison.ts';

const own = process.argv.slice(2).map((line) => [line, line]);
console.log(
  '| Workload | Model | Commands | Alike | Real kernel | Hosted | Difference |\n|---|---|---|---|---|---|---|',
);
for (const [name, line] of own.length > 0 ? own : Object.entries(WORKLOADS)) {
  for (const model of MODEL_NAMES) {
    const { commands, alike, nativeSeconds, hostedSeconds } = compare(line, model);
    const times = [nativeSeconds, hostedSeconds].map((seconds) => `${seconds.toFixed(2)} s`);
    const difference = `${(100 * (hostedSeconds / nativeSeconds - 1)).toFixed(1)}%`;
    console.log(`| ${[name, model, commands, `${(100 * alike).toFixed(1)}%`, ...times, difference].join(' | ')} |`);
  }
}
