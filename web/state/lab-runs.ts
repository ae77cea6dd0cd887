// Runs an experiment in workers: plain ones for the Lab, and sandboxed ones if there is code of the user's.
import { type Signal, signal } from '@preact/signals';
import { type Remote, wrap } from 'comlink';
import { InputError } from '../../src/common/errors.ts';
import { UNITS } from '../../src/devices/registry.ts';
import type { Experiment } from '../../src/lab/experiment.ts';
import type { Plan } from '../../src/lab/plan.ts';
import type { References } from '../../src/lab/replay/references.ts';
import type { Result } from '../../src/lab/result.ts';
import type { Job, LabImages } from '../../src/lab/workloads/setup.ts';
import type { ModuleText } from '../../src/modules/user-module.ts';
import type { TraceEvent } from '../../src/unibus/trace.ts';
import { asLoaded, bytesOfBlob, fileOf } from '../pack-image.ts';
import type { PointService } from '../worker/lab-service.ts';
import type { SandboxService } from '../worker/sandboxed.ts';
import { packs } from './packs.ts';
import { startSandbox, type Workers } from './sandbox.ts';
import { loadMachine } from './storage.ts';

export interface Run {
  readonly plan: Plan;
  readonly result: Result;
  /** The user's code that it was run with. */
  readonly code?: ModuleText;
}

const MOST_WORKERS = 4;

export const progress: Signal<{ done: number; total: number } | undefined> = signal(undefined);
/** The references that the user has opened, by their file's name. They are not stored. */
export const referenceFiles: Signal<ReadonlyMap<string, References>> = signal(new Map());

let cancelRun: (() => void) | undefined;

export const cancel = (): void => cancelRun?.();
export const workersFor = (jobs: number): number => Math.min(navigator.hardwareConcurrency || 1, MOST_WORKERS, jobs);
export const baseName = (path: string): string => path.split(/[/\\]/).at(-1) ?? '';

export function showProgress(done: number, total: number): void {
  progress.value = { done, total };
}

/** An experiment's own pack is looked for, by its file name, among those in the drives. All are copies. */
export async function mediaFor({ pack, workload }: Experiment): Promise<LabImages> {
  const [name, file] = [pack?.image, workload?.file].map((path) => path && baseName(path));
  const own = [...packs.value.values()].find((each) => each.name === name);
  const references = file ? referenceFiles.value.get(file) : undefined;
  if (name && !own) throw new InputError(`this experiment needs the pack ${name}: put it in a drive first`);
  if (file && !references) throw new InputError(`this experiment replays ${file}: open that file in the Lab first`);
  const [root, sources] = await loadMachine('v6').then(
    (v6) =>
      Promise.all(
        UNITS.slice(0, 2)
          .map((unit) => v6?.packs.get(unit))
          .map((each) => each && bytesOfBlob(fileOf(asLoaded(each)))),
      ),
    () => [],
  );
  return { image: own && (await bytesOfBlob(fileOf(own))), v6Root: root, v6Sources: sources, references };
}

function startPlain(count: number): Workers {
  const workers = Array.from(
    { length: count },
    () => new Worker(new URL('../worker/lab.ts', import.meta.url), { type: 'module' }),
  );
  const failed = new Promise<never>((_, reject) => {
    for (const worker of workers) worker.onerror = () => reject(new Error('A worker of the Lab has failed.'));
  });
  const end = (): void => {
    for (const worker of workers) worker.terminate();
  };
  return { endpoints: workers, failed, end };
}

/** Undefined if it was cancelled. Only one piece of work is under way at a time. */
async function withWorkers<Service, Outcome>(
  start: () => Workers | Promise<Workers>,
  work: (services: Remote<Service>[]) => Promise<Outcome>,
): Promise<Outcome | undefined> {
  if (progress.peek()) return undefined;
  showProgress(0, 1);
  const cancelled = new Promise<undefined>((resolve) => {
    cancelRun = () => resolve(undefined);
  });
  const starting = Promise.resolve().then(start);
  const working = starting.then(({ endpoints, failed }) =>
    Promise.race([failed, work(endpoints.map((endpoint) => wrap<Service>(endpoint)))]),
  );
  try {
    return await Promise.race([cancelled, working]);
  } finally {
    starting.then(
      ({ end }) => end(),
      () => {},
    );
    progress.value = undefined;
  }
}

export const inPlainWorkers = <Outcome>(
  count: number,
  work: (services: Remote<PointService>[]) => Promise<Outcome>,
): Promise<Outcome | undefined> => withWorkers(() => startPlain(count), work);

export const inSandbox = <Outcome>(
  count: number,
  work: (services: Remote<SandboxService>[]) => Promise<Outcome>,
): Promise<Outcome | undefined> => withWorkers(() => startSandbox(count), work);

/** Runs one point again, with the trace on. */
export async function traceOf({ plan, code }: Run, job: Job): Promise<TraceEvent[] | undefined> {
  const media = await mediaFor(plan.experiment);
  const trace = async (service: Pick<Remote<PointService>, 'use' | 'trace'>): Promise<TraceEvent[]> => {
    await service.use(media);
    return service.trace(job);
  };
  if (!code) return inPlainWorkers(1, ([service]) => trace(service));
  return inSandbox(1, ([service]) => service.load(code).then(() => trace(service)));
}
