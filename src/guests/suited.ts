// The machine that a disk or a tape is most likely to run on, for a user who has not said.
import type { ByteSource } from '../common/bytes.ts';
import { startsWith } from '../common/bytes.ts';
import type { ModelName } from '../cpu/models.ts';
import { deviceTypeOf } from '../devices/registry.ts';
import { blockAfter, readerOf } from '../formats/tape-image.ts';
import { V6 } from '../formats/unix-fs/layout.ts';
import { layoutOf } from '../formats/unix-fs/volume.ts';
import { DEFAULT_MODEL } from '../machine/machine.ts';

export interface Suited {
  readonly model: ModelName;
  readonly memory: string;
}

const SMALL: Suited = { model: DEFAULT_MODEL, memory: '256k' };
const LARGE: Suited = { model: '11/70', memory: '2m' };

/** A label is shorter than this, and a boot program is not. */
const SHORTEST_BOOT_RECORD = 256;

/** Whether the tape's boot program is its first record. Later tapes begin with a label, or have the program twice. */
export function needsOldBootstrap(tape: ByteSource): boolean {
  const reader = readerOf(tape);
  const first = blockAfter(reader, 0);
  if ('at' in first || first.length < SHORTEST_BOOT_RECORD) return false;
  const record = tape.subarray(first.start, first.end);
  return !startsWith(tape.subarray(first.end, first.end + record.length), record);
}

/**
 * Unix up to V6 was made for the smaller models, and so was nearly all that fits on the standard disk. Every later system
 * runs on an 11/70, and BSD and RSX-11M-PLUS need its memory.
 */
export function suitedMachine(unit: string, image: ByteSource): Suited {
  const { standard, medium } = deviceTypeOf(unit);
  const early = medium === 'tape' ? needsOldBootstrap(image) : medium === 'paper' || standard || layoutOf(image) === V6;
  return early ? SMALL : LARGE;
}
