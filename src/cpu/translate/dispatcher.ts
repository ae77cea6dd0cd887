// The dispatcher: the WebAssembly loop that goes from one region to the next, and calls the stepper where there is none.
import type { Cpu } from '../cpu.ts';
import { PC } from '../status.ts';
import { Outcome } from './frame.ts';
import {
  and,
  block,
  br,
  brIf,
  callTable,
  equal,
  functionOf,
  get,
  I32,
  ifElse,
  type Label,
  load,
  loop,
  moduleOf,
  or,
  set,
  shiftLeft,
  shiftRightUnsigned,
  when,
} from './wasm.ts';

/** A key has the mode above this many bits of word address. */
export const MODE_KEY_SHIFT = 15;
/** An entry has a region's slot above this many bits for the number of its block. */
export const BLOCK_BITS = 8;

/** The tables that RegionCache keeps, and describes. */
interface Tables {
  readonly epochs: Int32Array;
  readonly entries: Int32Array;
  readonly regionStarts: Uint8Array;
}

export function dispatcherFor(cpu: Cpu, { epochs, entries, regionStarts }: Tables): Uint8Array {
  const [MODE, EPOCH, ENTRY, OUTCOME] = [0, 1, 2, 3];
  const [again, done]: Label[] = [{}, {}];
  const { byteOffset } = entries;
  const pc = load(16, cpu.r.byteOffset + 2 * PC);
  const next = [
    when(and(pc, 1), [set(OUTCOME, Outcome.bailedOut), br(done)]),
    set(ENTRY, shiftLeft(or(shiftLeft(get(MODE), MODE_KEY_SHIFT + 1), pc), 2)),
    ifElse(equal(load(32, byteOffset, get(ENTRY)), get(EPOCH)), set(ENTRY, load(32, byteOffset + 4, get(ENTRY))), [
      brIf(load(8, regionStarts.byteOffset, shiftRightUnsigned(get(ENTRY), 3)), done),
      set(ENTRY, 0),
    ]),
    set(OUTCOME, callTable(shiftRightUnsigned(get(ENTRY), BLOCK_BITS), and(get(ENTRY), (1 << BLOCK_BITS) - 1))),
    brIf(equal(get(OUTCOME), Outcome.exited), again),
  ];
  const body = [
    set(EPOCH, load(32, epochs.byteOffset, shiftLeft(get(MODE), 2))),
    block(done, loop(again, next)),
    get(OUTCOME),
  ];
  return moduleOf([functionOf(body, [[3, I32]])], 'table');
}
