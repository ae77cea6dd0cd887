// A list of block references, put through the cache and a disk: the user's own, or those of a compile under the real V6.
import { InputError, RunFailure } from '../../common/errors.ts';
import { openVolume } from '../../formats/identify.ts';
import { packContents } from '../../formats/pack-image.ts';
import { PlugIns } from '../../kernel/plug-ins.ts';
import { DISKS } from '../disks.ts';
import type { Readings } from '../measures.ts';
import { INITIAL_POINT, type Point } from '../parameters.ts';
import { TraceReferences } from '../replay/from-trace.ts';
import { ReferenceList, type References } from '../replay/references.ts';
import { replay } from '../replay/replay.ts';
import { boot, NEEDS_V6, type RunContext, rootFor, settingsOf, WRITE_POLICIES } from './setup.ts';
import { Watch } from './watch.ts';

const SOURCE = 's1/ed.c';
const COMPILE = 'cc -O ed.c';

/** Belady's policy cannot weigh a block that is read ahead, and reading ahead needs a second buffer. */
export function checkReplay({ replace, raflg, nbuf }: Point): void {
  if (raflg && replace === 'opt')
    throw new InputError('replace=opt is a bound only with no read-ahead, so it needs raflg=0');
  if (raflg && nbuf < 2) throw new InputError('read-ahead needs at least 2 buffers');
}

export function replayed(point: Point, references: References, { module }: RunContext): Readings {
  const { nbuf, bsize, disk, work, writes } = point;
  const optimal = point.replace === 'opt';
  const settings = new PlugIns({}).block(settingsOf(optimal ? { ...point, replace: 'lru' } : point, module));
  const write = WRITE_POLICIES[writes as keyof typeof WRITE_POLICIES] ?? 'bdwrite';
  return replay(references, { cache: { ...settings, nbuf, bsize }, optimal, disk: DISKS[disk], write, work });
}

/** By the root pack that they were recorded on, since every point wants the same ones. */
const compiles = new WeakMap<Uint8Array, References>();

/** What the real V6 kernel asks of its cache while its C compiler compiles and links its editor. */
export function compileReferences({ v6Root, v6Sources }: RunContext): References {
  if (!v6Root || !v6Sources) throw new InputError(NEEDS_V6);
  const known = compiles.get(v6Root);
  if (known) return known;
  const point = { ...INITIAL_POINT, kernel: 'native' };
  const sources = openVolume(packContents(v6Sources));
  const root = rootFor(point, { v6Root });
  root.writeFile('/ed.c', sources.contents(sources.lookup(SOURCE)));
  const session = boot(point, {}, [root.bytes]);
  const list = new ReferenceList();
  const watch = new Watch(session);
  session.onTrace(new TraceReferences(list).add);
  const complaints = session.command(COMPILE).trim();
  watch.check();
  if (complaints) throw new RunFailure(`the compiler says: ${complaints.slice(0, 60)}`);
  if (list.count === 0) throw new RunFailure("this V6 kernel's cache cannot be watched");
  const references = list.finish();
  compiles.set(v6Root, references);
  return references;
}
