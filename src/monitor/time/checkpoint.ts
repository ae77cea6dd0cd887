// A copy of the whole machine at one moment, and the way back to it.

import { crc32 } from '../../common/crc32.ts';
import type { Pack } from '../../devices/pack.ts';
import type { Machine } from '../../machine/machine.ts';
import { type MachineState, prepareFor, setState, stateOf } from '../../machine/state.ts';
import { type Chunks, chunksOf, copyChanged } from '../../media/chunks.ts';
import type { KernelControl, KernelState } from '../kernel-control.ts';
import { type PackState, packState, restorePack } from './pack-state.ts';

export interface Position {
  /** In nanoseconds. By itself it names a moment between two instructions. */
  readonly time: number;
  readonly instructions: number;
}

export interface Checkpoint extends Position {
  /** How many inputs had been made, since the first. */
  readonly inputs: number;
  readonly machine: MachineState;
  readonly memory: Chunks;
  /** By drive. */
  readonly packs: (PackState | undefined)[];
  readonly kernel: KernelState;
}

export const positionOf = ({ bus, interpreter }: Machine): Position => ({
  time: bus.clock.now,
  instructions: interpreter.instructions,
});

/** Little enough to keep with every input, and enough to show that a replay has gone another way. */
export function digestOf({ cpu, rk11, console, interpreter }: Machine): number {
  const numbers = [interpreter.instructions, ...cpu.r, cpu.psw, rk11.commands, rk11.rkda, console.traffic];
  return crc32(new Uint8Array(Uint32Array.from(numbers).buffer));
}

export const memoryOf = ({ bus: { memory } }: Machine): Uint8Array => memory.bytes.subarray(0, memory.size);

/** Undefined if the hosted kernel cannot be copied just now. */
export function capture(
  machine: Machine,
  control: KernelControl,
  inputs: number,
  before: Checkpoint | undefined,
): Checkpoint | undefined {
  const kernel = control.capture(before?.kernel);
  return (
    kernel && {
      ...positionOf(machine),
      inputs,
      machine: stateOf(machine),
      memory: chunksOf(memoryOf(machine), before?.memory),
      packs: machine.rk11.drives.map(({ pack }) => pack && packState(pack)),
      kernel,
    }
  );
}

/** `inUse` are the packs that still exist. Any other that the checkpoint has is made again. */
export function restore(
  machine: Machine,
  control: KernelControl,
  checkpoint: Checkpoint,
  inUse: readonly Pack[],
): void {
  const { memory, trace } = machine.bus;
  trace.quietly(() => {
    prepareFor(machine, checkpoint.machine);
    for (const drive of machine.rk11.drives) {
      const state = checkpoint.packs[drive.number];
      drive.pack = state && restorePack(state, inUse);
    }
    control.restore(checkpoint.kernel);
    copyChanged(checkpoint.memory, memoryOf(machine), (offset, bytes) => memory.writeBytes(offset, bytes));
    setState(machine, checkpoint.machine);
  });
}
