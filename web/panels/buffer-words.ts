// A buffer's flags and contents, for someone who has not met them before.
import type { BufferView } from '../../src/machine/guest-kernel.ts';
import { ownerAt, ownersOf } from '../state/owners.ts';

/** By the kernel's name for each flag: a word for it, and what it means. */
export const FLAG_WORDS: Readonly<Record<string, readonly [word: string, meaning: string]>> = {
  B_BUSY: ['busy', 'a process or the disk is using it'],
  B_DONE: ['valid', 'it has the data of its block'],
  B_DELWRI: ['dirty', 'it has changes that the disk lacks'],
  B_READ: ['read', 'its last transfer was a read'],
  B_ASYNC: ['unawaited', 'no process waits for its transfer'],
  B_WANTED: ['wanted', 'a process sleeps until it is free'],
  B_AGE: ['aged', 'it is to be reused first'],
  B_ERROR: ['error', 'its transfer failed'],
};

/** The file or the part of the file system that its block belongs to, where that is known. */
export const fileOf = ({ holds }: BufferView): string | undefined =>
  holds && ownerAt(ownersOf(holds.device), holds.block)?.text;

/** For its colour. */
export function stateOf({ holds, flags }: BufferView): 'busy' | 'dirty' | 'valid' | 'empty' {
  if (flags.includes('B_BUSY')) return 'busy';
  return flags.includes('B_DELWRI') ? 'dirty' : holds ? 'valid' : 'empty';
}
