// The types of workload: how each is run, what it measures, and which parameters it heeds.
import { PROFILES, type ProfileName } from '../../block/profiles.ts';
import { InputError } from '../../common/errors.ts';
import type { MeasureName, Readings } from '../measures.ts';
import { INITIAL_POINT, type ParameterName, type Point, type WorkloadType } from '../parameters.ts';
import type { References } from '../replay/references.ts';
import { access, checkAccess } from './access.ts';
import { assembly } from './assembly.ts';
import { fault } from './fault.ts';
import { interleaveSearch } from './interleave-search.ts';
import { checkLargeBlocks, largeBlocks } from './large-blocks.ts';
import { powerCut } from './power-cut.ts';
import { checkReplay, compileReferences, replayed } from './replay.ts';
import type { Job, LabImages, RunContext } from './setup.ts';
import { shell } from './shell.ts';
import { checkSwapping, swapping } from './swapping.ts';
import { checkTape, tape } from './tape.ts';

/** What else a point must have, if a parameter is to make a difference to it. */
export interface Condition {
  /** Follows "only with". */
  readonly text: string;
  readonly holds: (point: Point) => boolean;
}

/** A parameter that is not listed is ignored. */
export type Heeded = Readonly<Partial<Record<ParameterName, true | Condition>>>;

export interface Workload {
  readonly run: (job: Job, context: RunContext) => Readings;
  /** Throws an InputError if the job's parameters do not go together. */
  readonly check?: (job: Job) => void;
  /** It boots no machine, so the kernel's limits do not hold, and it has no timeline. */
  readonly withoutMachine?: true;
  readonly measures: readonly MeasureName[];
  readonly heeds: Heeded;
  /** The packs or references, other than the starter pack, without which the point cannot be run. */
  readonly needs: (point: Point, media: LabImages) => readonly (keyof LabImages)[];
}

const only = (text: string, holds: Condition['holds']): Condition => ({ text, holds });
const splits = ({ profile }: Point): boolean => PROFILES[profile as ProfileName].rawForm !== 'v6';
const rootOfKernel = ({ kernel }: Point): (keyof LabImages)[] => (kernel === 'native' ? ['v6Root'] : []);

const READING_AHEAD = only('raflg=1', ({ raflg }) => raflg === 1);
const THROUGH_CACHE = only('via=file or via=block', ({ via }) => via !== 'raw');
const AT_RANDOM = only('pattern=random', ({ pattern }) => pattern === 'random');
const ON_RK05 = only('disk=rk05', ({ disk }) => disk === 'rk05');
const SWAPS_TO_RK05 = only('swap=root or swap=rk05', ({ swap }) => swap === 'root' || swap === 'rk05');

/** Whatever boots a kernel heeds these. */
const BOOTED: Heeded = { type: true, kernel: true, profile: true, limit: true };
/** Whatever takes its results from the times of transfers heeds these too. */
const TIMED: Heeded = {
  ...BOOTED,
  model: true,
  memory: true,
  nextSector: true,
  queue: true,
  sync: true,
  driver: true,
  bio: true,
};
/** Whatever may use several drives, and reads and writes through the cache, heeds these too. */
const CACHED: Heeded = {
  ...TIMED,
  overlap: true,
  nbuf: true,
  replace: true,
  raflg: true,
  readahead: READING_AHEAD,
  writes: true,
  swap: true,
};
/** For a workload that can use any disk. The RK11's own parameters then need an RK05. */
const ANY_DISK: Heeded = { disk: true, nextSector: ON_RK05, driver: ON_RK05 };
/** Whatever reads through a cache of large blocks heeds these. */
const LARGE_BLOCKS: Heeded = {
  ...BOOTED,
  model: true,
  disk: true,
  nextSector: ON_RK05,
  queue: READING_AHEAD,
  raflg: true,
  readahead: READING_AHEAD,
  bsize: true,
  blocks: true,
  work: true,
};

const METERED: readonly MeasureName[] = [
  'seconds',
  'programSeconds',
  'diskReads',
  'diskWrites',
  'meanSeek',
  'meanRotation',
  'hitRate',
  'readAheads',
  'wasted',
  'usedAhead',
  'meanWait',
  'worstWait',
];

const OF_FILES = only('via=file', ({ via }) => via === 'file');

const REPLAYED = {
  withoutMachine: true,
  check: ({ point }: Job) => checkReplay(point),
  measures: [
    'diskReads',
    'diskWrites',
    'hitRate',
    'references',
    'seconds',
    'meanSeek',
    'meanRotation',
    'readAheads',
    'wasted',
    'usedAhead',
  ],
  heeds: {
    type: true,
    nbuf: true,
    replace: true,
    raflg: true,
    readahead: READING_AHEAD,
    bsize: true,
    writes: true,
    disk: true,
    work: true,
  },
} as const;

export const WORKLOADS: Readonly<Record<WorkloadType, Workload>> = {
  access: {
    run: ({ point }, context) => access(point, context),
    check: ({ point }) => checkAccess(point),
    measures: [...METERED, 'msPerBlock', 'throughput', 'servedAhead'],
    needs: rootOfKernel,
    heeds: {
      ...CACHED,
      ...ANY_DISK,
      nbuf: THROUGH_CACHE,
      replace: THROUGH_CACHE,
      readahead: only(
        'raflg=1, operation=read and via=file or via=block',
        (at) => at.raflg === 1 && at.operation === 'read' && at.via !== 'raw',
      ),
      raflg: only('operation=read and via=file or via=block', (at) => at.operation === 'read' && at.via !== 'raw'),
      writes: only('operation=write and via=file or via=block', (at) => at.operation === 'write' && at.via !== 'raw'),
      maxphys: only(
        'via=raw, a size above maxphys and profile=netbsd or profile=dragonfly',
        (at) => at.via === 'raw' && at.size > at.maxphys && splits(at),
      ),
      interleave: OF_FILES,
      age: OF_FILES,
      operation: true,
      via: true,
      pattern: true,
      run: AT_RANDOM,
      blocks: true,
      size: true,
      work: true,
      processes: true,
      files: only('via=file and several processes', ({ via, processes }) => via === 'file' && processes > 1),
      drives: true,
      seed: only(
        'pattern=random or an aged pack',
        (at) => at.pattern === 'random' || (at.via === 'file' && at.age > 0),
      ),
    },
  },
  shell: {
    run: shell,
    check({ commands }) {
      if (!commands?.length) throw new InputError('a shell workload needs "commands"');
    },
    measures: METERED,
    needs: (point, { image }) => (image ? [] : rootOfKernel(point)),
    heeds: { ...CACHED, ...ANY_DISK, maxphys: only('profile=netbsd or profile=dragonfly', splits) },
  },
  'power-cut': {
    run: ({ point }, context) => powerCut(point, context),
    measures: ['cuts', 'damaged', 'meanLost', 'worstLost'],
    needs: rootOfKernel,
    heeds: { ...TIMED, nbuf: true, replace: true, writes: true, interleave: true },
  },
  fault: {
    run: ({ point }, context) => fault(point, context),
    measures: ['outcome', 'messages'],
    needs: rootOfKernel,
    heeds: {
      ...BOOTED,
      situation: true,
      driver: true,
      bio: true,
      raflg: only('situation=read-ahead fails', ({ situation }) => situation === 'read-ahead fails'),
      writes: only('situation=delayed write fails', ({ situation }) => situation === 'delayed write fails'),
    },
  },
  assembly: {
    run: ({ point }, context) => assembly(point, context),
    measures: ['seconds', 'lines', 'rate', 'user', 'system', 'diskWait'],
    needs: () => ['v6Root', 'v6Sources'],
    heeds: { ...CACHED, program: true },
  },
  replay: {
    ...REPLAYED,
    run: ({ point }, context) => replayed(point, context.references as References, context),
    needs: () => ['references'],
  },
  'compile-replay': {
    ...REPLAYED,
    run: ({ point }, context) => replayed(point, compileReferences(context), context),
    needs: () => ['v6Root', 'v6Sources'],
  },
  'large-blocks': {
    run: ({ point }, context) => largeBlocks(point, context),
    check: ({ point }) => checkLargeBlocks(point),
    measures: ['seconds', 'msPerBlock', 'throughput', 'diskReads', 'meanSeek', 'meanRotation', 'meanWait', 'worstWait'],
    needs: () => [],
    heeds: {
      ...LARGE_BLOCKS,
      pattern: true,
      interleave: only('pattern=sequential', ({ pattern }) => pattern === 'sequential'),
      seed: AT_RANDOM,
    },
  },
  'interleave-search': {
    run: ({ point }, context) => interleaveSearch(point, context),
    check: ({ point }) => checkLargeBlocks(point),
    measures: [
      'msPerBlock',
      'throughput',
      'bestInterleave',
      'bsdInterleave',
      'bsdThroughput',
      'closerThroughput',
      'spacing',
      'processorTime',
    ],
    needs: () => [],
    heeds: LARGE_BLOCKS,
  },
  swapping: {
    run: ({ point }, context) => swapping(heededOnly(point), context),
    check: ({ point }) => checkSwapping(point),
    measures: ['seconds', 'throughput', 'meanSeek', 'meanRotation', 'meanTransfer', 'meanWait', 'swaps', 'msPerTurn'],
    needs: rootOfKernel,
    heeds: {
      type: true,
      kernel: true,
      limit: true,
      model: true,
      memory: true,
      nbuf: true,
      swap: true,
      nextSector: SWAPS_TO_RK05,
      queue: only('a swap device that has an arm', ({ swap }) => swap !== 'rs11'),
      processes: true,
      processSize: true,
    },
  },
  tape: {
    run: ({ point }, context) => tape(heededOnly(point), context),
    check: ({ point }) => checkTape(point),
    measures: ['seconds', 'msPerBlock', 'throughput', 'meanWait', 'reelHolds', 'gap'],
    needs: rootOfKernel,
    heeds: {
      type: true,
      kernel: true,
      limit: true,
      model: true,
      operation: true,
      blocks: true,
      size: true,
      work: true,
    },
  },
};

export const workloadOf = ({ type }: Point): Workload => WORKLOADS[type as WorkloadType];

/** The point with defaults for what its workload ignores, since a kernel that is given such a setting may still act on it. */
function heededOnly(point: Point): Point {
  return { ...INITIAL_POINT, ...Object.fromEntries(Object.entries(point).filter(([name]) => heeds(point, name))) };
}

/** Whether the parameter can make a difference to this point. */
export function heeds(point: Point, name: string): boolean {
  const entry = workloadOf(point).heeds[name as ParameterName];
  return entry === true || (entry?.holds(point) ?? false);
}
