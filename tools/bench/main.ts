// `npm run bench [PART...]`. docs/performance.md gives the method and the present figures.
import { cpus } from 'node:os';
import { benchCache } from './cache.ts';
import { benchLab } from './lab.ts';
import { benchMachine } from './machine.ts';
import { benchMedia } from './media.ts';
import { benchPage } from './page.ts';
import { benchTime } from './time.ts';

const PARTS: Readonly<Record<string, () => AsyncIterable<string> | Iterable<string>>> = {
  machine: benchMachine,
  cache: benchCache,
  media: benchMedia,
  time: benchTime,
  lab: benchLab,
  page: benchPage,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`${unknown}: the parts are ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}
console.log(`${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.versions.node}`);
for (const name of chosen) for await (const line of PARTS[name]()) console.log(line);
