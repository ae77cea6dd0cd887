// The hosted kernel, from version 1, which stored it as the graph of its objects with their private fields.
import { type Fields, type Plain, wrongState } from '../../../common/state.ts';
import { kept, type Old, part } from './old.ts';

/** Swapping went to the last blocks of the root pack, from here or from the end of its file system; or to a RAM disk. */
const SWAP = { firstBlock: 4000, endBlock: 4872, ramDev: 0o4001, ramBlocks: 1000 };
const RAM_MAJOR = 8;

/**
 * Each node was [kind, contents], and the first was the kernel. In the contents [n] stood for node n, and [] for nothing.
 * Every collection becomes an array, a Map's with keys and values in turn. An object is given its `kind`.
 */
function graphOf({ nodes, blobs }: Old): Old {
  const objects: Old[] = nodes.map(([kind, contents]: Old) =>
    kind === 'blob' ? blobs[contents] : Array.isArray(contents) ? [] : { kind },
  );
  const followed = (value: Old): Old => (Array.isArray(value) ? objects[value[0]] : value);
  for (const [index, [kind, contents]] of nodes.entries()) {
    if (kind === 'blob' || kind === 'outside') continue;
    for (const name of Object.keys(contents)) if (name !== '__proto__') objects[index][name] = followed(contents[name]);
  }
  return objects[0];
}

/** The function that enters an object in `entries`, once, and gives its place there. */
function table(entries: Plain[], entryOf: (old: Old) => Fields): (old: Old) => number | null {
  const places = new Map<Old, number>();
  return (old) => {
    if (!old) return null;
    if (places.has(old)) return places.get(old) ?? null;
    const place = places.size;
    places.set(old, place);
    entries[place] = entryOf(old);
    return place;
  };
}

const freeMapOf = ({ runs }: Old): Fields => ({ version: 1, runs: runs.map((run: Old) => kept(run, 'start end')) });

function cacheOf({ buffers, free: { head }, counts }: Old): Fields {
  const freeList: number[] = [];
  for (let bp = head.av_forw; bp !== head; bp = bp.av_forw)
    if (freeList.push(buffers.indexOf(bp)) > buffers.length) wrongState();
  return {
    version: 1,
    buffers: buffers.map((bp: Old) => ({
      flags: bp.b_flags,
      dev: bp.b_dev,
      block: bp.b_blkno,
      logicalBlock: bp.b_lblkno,
      bytes: bp.b_bcount,
      resid: bp.b_resid,
      error: bp.b_error,
      request: bp.b_request,
      pid: bp.b_proc?.pid ?? null,
    })),
    freeList,
    counts: {
      hits: counts['bio.hit'],
      misses: counts['bio.miss'],
      readAheads: counts['bio.readahead'],
      evictions: counts['bio.evict'],
      delays: counts['bio.delay'],
      ...kept(counts, 'reads writes errors'),
    },
  };
}

function driverOf(rk: Old, buffers: Old[]): Fields {
  const requestOf = (old: Old): Plain => (old ? { buffer: buffers.indexOf(old.bp), cylinder: old.cylinder } : null);
  const queueOf = (queue: Old): Fields =>
    part(queue, 'travelled sweepsInARow', {
      arm: kept(queue.arm, 'cylinder direction lastCylinder'),
      active: requestOf(queue.active),
      waiting: queue.requests.map(requestOf),
    });
  return part(rk, 'turns retries seeking', {
    command: rk.command ? kept(rk.command, 'unit transfer') : null,
    ...Object.fromEntries(rk.queues.map((queue: Old, unit: number) => [`rk${unit}`, queueOf(queue)])),
  });
}

function swapperOf({ swapper, fs }: Old): Fields {
  const { dev, blocks } = swapper.swap;
  const area =
    dev === SWAP.ramDev
      ? { dev, firstBlock: 0, endBlock: SWAP.ramBlocks }
      : { dev, firstBlock: Math.max(fs.mounts[0].superBlock.fsize, SWAP.firstBlock), endBlock: SWAP.endBlock };
  return part(swapper, 'resting awaiting', {
    freeCore: freeMapOf(swapper.memory),
    swap: { version: 1, area, inRam: false, free: freeMapOf(blocks) },
  });
}

export function kernelOfVersion1(image: Old): Fields {
  const unix = graphOf(image);
  const { core, console, fs } = unix;
  const { bio, scheduler } = core;
  const tables: Record<'procs' | 'files' | 'inodes' | 'mounts' | 'texts', Plain[]> = {
    procs: [],
    files: [],
    inodes: [],
    mounts: [],
    texts: [],
  };

  const mount = table(tables.mounts, (old) =>
    part(old, 'dev readOnly modified', {
      held: bio.buffers.indexOf(old.held),
      superBlock: kept(old.superBlock, 'isize fsize nfree free ninode inode flags time'),
      stale: false,
    }),
  );
  const inode = table(tables.inodes, (old) =>
    part(old, 'number mode nlink uid gid size addr references accessed updated isText', {
      mount: mount(old.mount),
      covered: mount(old.covered),
      readAhead: part(old.readAhead, 'lastr'),
    }),
  );
  const text = table(tables.texts, (old) =>
    part(old, 'bytes block address users usersInCore', { inode: inode(old.inode) }),
  );
  const file = table(
    tables.files,
    (old): Fields =>
      part(old, 'readable writable descriptors offset', {
        inode: inode(old.inode),
        ...(old.kind === 'PipeEnd'
          ? { kind: 'pipe', otherEnd: file(old.other), waiting: old.waiting }
          : { kind: 'file' }),
      }),
  );
  const channelOf = (old: Old): Plain => {
    if (old?.kind === 'Process') return { process: proc(old) };
    if (old?.kind === 'PipeEnd') return { pipe: file(old) };
    return old === core.clock ? 'clock' : old === console ? 'console' : old === unix.swapper ? 'swapper' : null;
  };
  const userOf = (old: Old): Fields => ({
    ...kept(
      old,
      'uid gid realUid realGid hasConsole alarm registers psw place trapVector signal handlers stopReported childUserTicks childSystemTicks',
    ),
    kind: 'user',
    directory: inode(old.directory),
    parent: proc(old.parent),
    floats: part(old.floats, 'unit accumulators status errorCode errorAddress'),
    call: kept(old.call, 'number args done'),
    aborted: kept(old.aborted, 'registerChanges instructionAddress'),
    profiling: old.profiling ? kept(old.profiling, 'buffer bytes offset scale') : null,
    files: { version: 1, files: old.files.files.map(file) },
    space: part(old.space, 'address bytes locks', {
      layout: kept(old.space.layout, 'text data stack separate'),
      text: text(old.space.text),
    }),
  });
  const proc = table(
    tables.procs,
    (old): Fields =>
      part(old, 'pid name daemon state loaded priority nice recentTicks residence userTicks systemTicks waitMessage', {
        error: old.u_error,
        channel: channelOf(old.channel),
        ...(old.kind === 'Process' ? userOf(old) : { kind: 'kernel' }),
      }),
  );

  const state = {
    version: 1,
    cache: cacheOf(bio),
    unix: {
      version: 1,
      init: proc(unix.init),
      swapper: swapperOf(unix),
      console: part(console, 'typed unread output', {
        modes: kept(console.modes, 'speeds erase kill flags'),
        open: console.isOpen,
        printer: part(console.printer, 'column'),
      }),
      texts: unix.texts.flatMap((each: Old, index: number) =>
        index % 2 === 0 ? [] : [[inode(each.inode), text(each)]],
      ),
      core: part(core, 'lastPid', {
        priority: core.processor.priority,
        clock: part(core.clock, 'time ticks ticksIntoSecond'),
        raw: part(core.raw, 'pooled', { pool: core.raw.pool.map(({ name }: Old) => name) }),
        drives: { version: 1, writeLocked: [], removed: [] },
        scheduler: part(scheduler, 'switchWanted running currentPriority slot enteredAt', {
          table: scheduler.table.map(proc),
          current: proc(scheduler.current),
        }),
        rk: driverOf(core.rk, bio.buffers),
      }),
      fs: { version: 1, mounts: fs.mounts.map(mount), inodes: fs.inodes.slots.map(inode) },
    },
    ...tables,
  };
  return { settings: image.settings, state, ramDisks: bio.bdevsw[RAM_MAJOR].units.map((chunks: Old) => chunks ?? []) };
}
