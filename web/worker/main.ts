// The page starts this script once for the machine, and again for work on packs. They share nearly all of their code.
import { expose } from 'comlink';
import { PACK_WORKER } from '../protocol.ts';
import { machineService } from './machine-service.ts';
import { packService } from './pack-service.ts';

expose(self.name === PACK_WORKER ? packService : machineService());
