// `npm run bench [PART[=PATTERN]...]`. A pattern chooses among the rows of `machine`, `devices`, `probes`, `large`,
// `systems`, `replay` or `scripts` by name.
// docs/performance.md gives the method and the present figures.
import { cpus } from 'node:os';
import { benchCache } from './cache.ts';
import { benchDevices } from './devices.ts';
import { benchLab } from './lab.ts';
import { benchLargeDisks } from './large-disks.ts';
import { benchMachine } from './machine.ts';
import { benchMedia } from './media.ts';
import { benchPage } from './page.ts';
import { benchProbes } from './probes.ts';
import { benchReplay } from './replay.ts';
import { benchScripts } from './scripts.ts';
import { benchSystems } from './systems.ts';
import { benchTime } from './time.ts';

const PARTS: Readonly<Record<string, (pattern: RegExp) => AsyncIterable<string> | Iterable<string>>> = {
  machine: benchMachine,
  devices: benchDevices,
  probes: benchProbes,
  cache: benchCache,
  media: benchMedia,
  large: benchLargeDisks,
  systems: benchSystems,
  time: benchTime,
  lab: benchLab,
  replay: benchReplay,
  scripts: benchScripts,
  page: benchPage,
};

const chosen = (process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)).map((word) => word.split('='));
const unknown = chosen.find(([name]) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`${unknown[0]}: the parts are ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}
console.log(`${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.versions.node}`);
for (const [name, pattern = ''] of chosen) for await (const line of PARTS[name](new RegExp(pattern))) console.log(line);
