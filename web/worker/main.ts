// The page starts this script once for the machine, and again for work on packs. They share nearly all of their code.
import { expose } from 'comlink';
import { PACK_WORKER, type PackService } from '../pack-protocol.ts';
import { machineService } from './machine-service.ts';

/** What only the work on packs needs is fetched at its first call, so that the machine starts without it. */
const packService = new Proxy({} as PackService, {
  get:
    (_, name: keyof PackService) =>
    async (...args: unknown[]): Promise<unknown> =>
      Reflect.apply((await import('./pack-service.ts')).packService[name], undefined, args),
});

expose(self.name === PACK_WORKER ? packService : machineService());
