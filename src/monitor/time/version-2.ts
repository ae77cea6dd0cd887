// Turns the JSON of a version 2 snapshot or recording into that of version 3.
import type { Plain } from '../../common/state.ts';
import type { Old } from './version-1/old.ts';

/** Version 2 had one deferred DMA for the whole bus. */
function machineOf({ deferred, rk, ...rest }: Old): Plain {
  return { ...rest, rk: { ...rk, transfer: { ...rk.transfer, dma: { version: 1, deferred } } } };
}

export function runOfVersion2(run: Old): Plain {
  return { ...run, checkpoints: run.checkpoints.map((each: Old) => ({ ...each, machine: machineOf(each.machine) })) };
}
