// The two machines of the Compare panel, and their latest runs.
import { type Signal, signal } from '@preact/signals';
import { wrap } from 'comlink';
import { InputError } from '../../src/common/errors.ts';
import type { SideRun } from '../../src/lab/side-by-side.ts';
import type { MachineSettings } from '../protocol.ts';
import type { LabService } from '../worker/lab.ts';
import { standardUnit } from './devices.ts';
import { machine, view } from './machine.ts';
import { messageOf } from './notices.ts';
import { current, packs } from './packs.ts';
import { loadMachine } from './storage.ts';

export interface Comparison {
  /** Whose packs: the open machine's, or those of the user's V6. */
  readonly on: 'open' | 'v6';
  readonly command: string;
  readonly sides: readonly MachineSettings[];
}

export const SIDE_NAMES = ['A', 'B'] as const;

export const compared: Signal<{ comparison: Comparison; runs: SideRun[] } | undefined> = signal(undefined);
/** While the machines run, this stops them. */
export const cancelComparing: Signal<(() => void) | undefined> = signal(undefined);

async function trialOf({ on, command }: Comparison): Promise<Parameters<LabService['runSide']>[0]> {
  if (on === 'v6') {
    const v6 = await loadMachine('v6').catch(() => undefined);
    if (!v6?.packs.has(standardUnit()))
      throw new InputError('Unix V6 is not here yet. Choose it as the system once, to download it.');
    return { packs: v6.packs, bootUnit: standardUnit(), system: 'v6', command };
  }
  await machine.sync();
  const disks = new Map([...packs.peek()].filter(([, { kind }]) => kind === 'disk'));
  return {
    packs: disks,
    bootUnit: view.peek()?.bootUnit ?? standardUnit(),
    system: current.peek()?.system ?? '',
    command,
  };
}

/** Each machine boots its own copy of the packs, in a worker of its own. */
export async function compare(comparison: Comparison): Promise<void> {
  const trial = await trialOf(comparison);
  const workers = comparison.sides.map(
    () => new Worker(new URL('../worker/lab.ts', import.meta.url), { type: 'module' }),
  );
  const ended = new Promise<undefined>((resolve, reject) => {
    cancelComparing.value = () => resolve(undefined);
    for (const worker of workers) worker.onerror = () => reject(new Error('A worker of the comparison has failed.'));
  });
  const run = (worker: Worker, side: number): Promise<SideRun> =>
    wrap<LabService>(worker)
      .runSide(trial, comparison.sides[side])
      .catch((error) => Promise.reject(new InputError(`Machine ${SIDE_NAMES[side]}: ${messageOf(error)}`)));
  try {
    const runs = await Promise.race([ended, Promise.all(workers.map(run))]);
    if (runs) compared.value = { comparison, runs };
  } finally {
    for (const worker of workers) worker.terminate();
    cancelComparing.value = undefined;
  }
}
