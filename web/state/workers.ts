// The workers: one for the machine, one for work on packs, and one for each installation or drop of archives.
import { type Remote, wrap } from 'comlink';
import { PACK_WORKER, type PackService } from '../pack-protocol.ts';

export const startWorker = (name: string): Worker =>
  new Worker(new URL('../worker/main.ts', import.meta.url), /* @vite-ignore */ { type: 'module', name });

export interface Supervised<Service> {
  /** Makes a call, which is rejected if the worker cannot be started, or fails, or is ended. */
  ask<Result>(call: (service: Remote<Service>) => Promise<Result>): Promise<Result>;
  end(): void;
}

export type PackWorker = Supervised<PackService>;

export function supervise<Service>(worker: Worker, onEnd?: () => void): Supervised<Service> {
  const service = wrap<Service>(worker);
  const waiting = new Set<(error: Error) => void>();
  const end = (cause: string): void => {
    worker.terminate();
    onEnd?.();
    for (const reject of waiting) reject(new Error(`The work on the pack has stopped (${cause}).`));
  };
  worker.addEventListener('error', ({ message }) => end(message || 'the page could not load its code'));
  return {
    ask: (call) =>
      new Promise((resolve, reject) => {
        waiting.add(reject);
        call(service)
          .then(resolve, reject)
          .finally(() => waiting.delete(reject));
      }),
    end: () => end('it was cancelled'),
  };
}

export const startPackWorker = (onEnd?: () => void): PackWorker => supervise(startWorker(PACK_WORKER), onEnd);

let shared: PackWorker | undefined;

/** The worker is started when it is first wanted, and again if it has failed. */
export const onPacks: PackWorker['ask'] = (call) => {
  shared ??= startPackWorker(() => {
    shared = undefined;
  });
  return shared.ask(call);
};
