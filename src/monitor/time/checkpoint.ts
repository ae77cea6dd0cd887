// A copy of the whole machine at one moment, and the way back to it.
import type { Pack } from '../../devices/pack.ts';
import { crc32 } from '../../formats/crc32.ts';
import { BLOCK_BYTES } from '../../formats/pack-image.ts';
import { CHUNK_BYTES, type Chunks, chunksOf, copyChanged } from '../../machine/chunks.ts';
import type { Machine } from '../../machine/machine.ts';
import { type MachineState, prepareFor, setState, stateOf } from '../../machine/state.ts';
import type { KernelControl, KernelState } from '../kernel-control.ts';

export interface Position {
  /** In nanoseconds. By itself it names a moment between two instructions. */
  readonly time: number;
  readonly instructions: number;
}

export interface PackState {
  readonly pack: Pack;
  readonly chunks: Chunks;
}

export interface Checkpoint extends Position {
  /** How many inputs had been made, since the first. */
  readonly inputs: number;
  readonly machine: MachineState;
  readonly memory: Chunks;
  /** By drive. */
  readonly packs: readonly (PackState | undefined)[];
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

const BLOCKS_IN_CHUNK = CHUNK_BYTES / BLOCK_BYTES;
const latest = new WeakMap<Pack, { writes: number; chunks: Chunks }>();

function writtenSince({ writtenAt }: Pack, chunk: number, writes: number): boolean {
  for (let block = chunk * BLOCKS_IN_CHUNK; block < (chunk + 1) * BLOCKS_IN_CHUNK; block++)
    if (writtenAt[block] > writes) return true;
  return false;
}

export function packState(pack: Pack): PackState {
  const known = latest.get(pack);
  const chunks =
    known?.writes === pack.writes
      ? known.chunks
      : chunksOf(pack.bytes, known?.chunks, known && ((index) => writtenSince(pack, index, known.writes)));
  latest.set(pack, { writes: pack.writes, chunks });
  return { pack, chunks };
}

/** Whoever hears of the pack's writes does not hear of these. */
export function restorePack({ pack, chunks }: PackState): Pack {
  copyChanged(chunks, pack.bytes, (offset, bytes) => pack.bytes.set(bytes, offset));
  latest.set(pack, { writes: ++pack.writes, chunks });
  return pack;
}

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

export function restore(machine: Machine, control: KernelControl, checkpoint: Checkpoint): void {
  const { memory, trace } = machine.bus;
  trace.quietly(() => {
    prepareFor(machine, checkpoint.machine);
    for (const drive of machine.rk11.drives) {
      const state = checkpoint.packs[drive.unit];
      drive.pack = state && restorePack(state);
    }
    control.restore(checkpoint.kernel);
    copyChanged(checkpoint.memory, memoryOf(machine), (offset, bytes) => memory.writeBytes(offset, bytes));
    setState(machine, checkpoint.machine);
  });
}
