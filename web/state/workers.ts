// The workers: one for the machine, one for work on packs, and one for each installation.
import { type Remote, wrap } from 'comlink';
import { PACK_WORKER, type PackService } from '../pack-protocol.ts';

export const startWorker = (name: string): Worker =>
  new Worker(new URL('../worker/main.ts', import.meta.url), /* @vite-ignore */ { type: 'module', name });

export interface PackWorker {
  /** Makes a call, which is rejected if the worker cannot be started, or fails, or is ended. */
  ask<Result>(call: (service: Remote<PackService>) => Promise<Result>): Promise<Result>;
  end(): void;
}

export function startPackWorker(onEnd?: () => void): PackWorker {
  const worker = startWorker(PACK_WORKER);
  const service = wrap<PackService>(worker);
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

let shared: PackWorker | undefined;

/** The worker is started when it is first wanted, and again if it has failed. */
export const onPacks: PackWorker['ask'] = (call) => {
  shared ??= startPackWorker(() => {
    shared = undefined;
  });
  return shared.ask(call);
};
