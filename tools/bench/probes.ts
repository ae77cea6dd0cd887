// What probes cost a real kernel: the same work with them and without, in alternating pairs.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasMedia } from '../media.ts';
import { copyImages, imagesOf } from './devices.ts';
import { COMPILE_WORKLOAD, onV6, type Workload } from './machine.ts';
import { inScratchFolder, measureOurs, median } from './measure.ts';

const PAIRS = 5;

const inC = (name: string, body: string): Workload =>
  onV6(name, `echo 'main(){int i,j,b[256];${body}printf("%o\\n",i);}' >f.c; cc f.c; a.out`, '23420');

/** The last three are nearly all kernel, which is the worst case. */
const WORKLOADS: readonly Workload[] = [
  COMPILE_WORKLOAD,
  inC('system calls', 'for(i=0;i<10000;i++)for(j=0;j<100;j++)getuid();'),
  inC('cache hits', 'open("/unix",0);for(i=0;i<10000;i++)for(j=0;j<12;j++){seek(3,0,0);read(3,b,2);}'),
  inC(
    'disk reads',
    'open("/dev/rk1",0);for(i=0;i<10000;i++)for(j=0;j<4;j++){if(i%1000+j==0)seek(3,0,0);read(3,b,512);}',
  ),
];

async function compare({ name, script, result }: Workload, folder: string): Promise<string> {
  if (!imagesOf(script).every(hasMedia)) return `probes, ${name}: skipped, needs ${imagesOf(script).join(', ')}`;
  const seconds = { off: [] as number[], on: [] as number[] };
  for (let pair = 0; pair < PAIRS; pair++) {
    for (const probes of ['off', 'on'] as const) {
      copyImages(script, folder);
      writeFileSync(join(folder, 'ours.ini'), `set probes ${probes}\n${script}`);
      seconds[probes].push((await measureOurs(['do', 'ours.ini'], folder, [{ awaited: result, keys: '' }])).seconds);
    }
  }
  const ratio = median(seconds.off.map((off, pair) => off / seconds.on[pair]));
  return `probes, ${name}: ${median(seconds.off).toFixed(2)} s without, ${median(seconds.on).toFixed(2)} s with; ${ratio.toFixed(2)} of the speed`;
}

export async function* benchProbes(pattern: RegExp): AsyncGenerator<string> {
  for (const workload of WORKLOADS)
    if (pattern.test(workload.name)) yield await inScratchFolder((folder) => compare(workload, folder));
}
