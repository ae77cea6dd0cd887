// Makes the policies that a block layer's settings name, built in or the user's own.
import { B_BUSY, type Buf, NODEV } from './buf.ts';
import { checkedReadAhead, checkedReplacement } from './own-policies.ts';
import { READ_AHEADS, REPLACEMENTS, type ReadAheadPolicy } from './policies.ts';
import type { Replacement } from './replacement.ts';
import type { BlockSettings } from './settings.ts';

export const readAheadFor = ({ readahead }: BlockSettings): ReadAheadPolicy =>
  typeof readahead === 'string' ? READ_AHEADS[readahead] : checkedReadAhead(readahead);

/** A new policy for a cache. It hears of the buffers that have been used already, the longest unused first. */
export function replacementFor({ replace }: BlockSettings, buffers: readonly Buf[], free: Iterable<Buf>): Replacement {
  const policy = typeof replace === 'string' ? REPLACEMENTS[replace](buffers) : checkedReplacement(replace, buffers);
  for (const bp of new Set([...free, ...buffers]))
    if (bp.b_dev !== NODEV || bp.b_flags & B_BUSY) policy.filled?.(bp, undefined);
  return policy;
}
