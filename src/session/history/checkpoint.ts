// A copy of the whole machine at one moment, and the way back to it.

import { crc32 } from '../../common/crc32.ts';
import type { Machine } from '../../machine/machine.ts';
import { type MachineState, prepareFor, setState, stateOf } from '../../machine/state.ts';
import { type Chunks, chunksOf, copyChanged } from '../../media/chunks.ts';
import type { MediumState } from '../../media/contents.ts';
import { type Medium, mediumWith } from '../../media/medium.ts';
import type { KernelControl, KernelState } from '../kernel-control.ts';

/** Something for each drive that has a pack, by the drive's name and in the registry's order. */
export type ByUnit<Item> = ReadonlyMap<string, Item>;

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
  readonly packs: ByUnit<MediumState>;
  readonly kernel: KernelState;
}

export const positionOf = ({ bus, interpreter }: Machine): Position => ({
  time: bus.clock.now,
  instructions: interpreter.instructions,
});

/** Little enough to keep with every input, and enough to show that a replay has gone another way. */
export function digestOf({ cpu, controllers, console, interpreter }: Machine): number {
  const ofDisks = controllers.flatMap(({ commands, diskAddress }) => [commands, diskAddress]);
  const numbers = [interpreter.instructions, ...cpu.r, cpu.psw, ...ofDisks, console.traffic];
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
      packs: new Map(machine.units.flatMap(({ name, medium }) => (medium ? [[name, medium.save()]] : []))),
      kernel,
    }
  );
}

/** `inUse` are the packs that still exist. Any other that the checkpoint has is made again. */
export function restore(
  machine: Machine,
  control: KernelControl,
  checkpoint: Checkpoint,
  inUse: readonly Medium[],
): void {
  const { memory, trace } = machine.bus;
  trace.quietly(() => {
    prepareFor(machine, checkpoint.machine);
    for (const drive of machine.units) {
      const state = checkpoint.packs.get(drive.name);
      drive.medium = state && mediumWith(state, inUse);
    }
    control.restore(checkpoint.kernel);
    copyChanged(checkpoint.memory, memoryOf(machine), (offset, bytes) => memory.writeBytes(offset, bytes));
    setState(machine, checkpoint.machine);
    control.restored(checkpoint.kernel);
  });
}
