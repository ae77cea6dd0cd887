// Each built-in experiment on two threads, and how the cost grows with the number of points.
import { execFileSync } from 'node:child_process';
import { hasMedia, V6_SOURCES } from '../media.ts';
import { CLI, type Measure, measureOurs } from './measure.ts';

const NEED_V6 = ['assembly-1974', 'replacement'];
const run = (...args: string[]): Promise<Measure> =>
  measureOurs(['experiment', ...args, '--workers', '2', '--format', 'json'], '.', [{ awaited: '"finding"', keys: '' }]);
const describe = ({ seconds, megabytes }: Measure): string => `${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`;

export async function* benchLab(): AsyncGenerator<string> {
  const listed: { name: string }[] = JSON.parse(
    execFileSync(process.execPath, [CLI, 'experiment', '--format', 'json'], { encoding: 'utf8' }),
  );
  for (const { name } of listed) {
    yield `experiment ${name}: ${NEED_V6.includes(name) && !hasMedia(V6_SOURCES) ? 'skipped, needs V6' : describe(await run(name))}`;
  }
  for (const seeds of [5, 50])
    yield `experiment aging, ${6 * seeds} points: ${describe(await run('aging', '--set', `seed=1..${seeds}`))}`;
}
