// The machine that a disk or a tape is most likely to run on, for a user who has not said.
import type { ByteSource } from '../common/bytes.ts';
import { startsWith } from '../common/bytes.ts';
import { wordAt } from '../common/words.ts';
import type { ModelName } from '../cpu/models.ts';
import { deviceTypeOf } from '../devices/registry.ts';
import { blockAfter, readerOf } from '../formats/tape-image.ts';
import { researchLayoutOf } from '../formats/unix-fs/recognise.ts';
import { DEFAULT_MODEL } from '../machine/machine.ts';
import { MAP_REGISTERS } from '../unibus/unibus-map.ts';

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

/** How much of a tape is taken to hold its loader. */
const LOADER_BYTES = 48 * 1024;

/** A loader that leaves the 11/70's Unibus map unset, as V7's does, cannot read a Unibus tape or disk there. */
function knowsUnibusMap(tape: ByteSource): boolean {
  const loader = tape.subarray(0, LOADER_BYTES);
  for (let at = 0; at < loader.length; at += 2) if (wordAt(loader, at) === (MAP_REGISTERS & 0o177777)) return true;
  return false;
}

/**
 * Unix up to V7 runs on the 11/45, and so does nearly all that fits on the standard disk. Every later system runs on an
 * 11/70, and 2.11BSD and RSX-11M-PLUS need its memory.
 */
export function suitedMachine(unit: string, image: ByteSource): Suited {
  const { standard, medium } = deviceTypeOf(unit);
  if (medium === 'tape') return !needsOldBootstrap(image) && knowsUnibusMap(image) ? LARGE : SMALL;
  return medium === 'paper' || standard || researchLayoutOf(image) ? SMALL : LARGE;
}
