// Which file each block of a pack belongs to.
import { type Signal, signal } from '@preact/signals';
import type { BlockOwner } from '../../src/formats/unix-fs/owners.ts';
import { OWNER_KINDS, type Owners } from '../pack-protocol.ts';
import { shownPacks } from './packs.ts';
import { onPacks } from './workers.ts';

/** They are worked out again at most this often. */
const OWNERS_MS = 1500;
const NONE: Owners = { kinds: new Uint8Array(), named: new Map() };
const UNNAMED = { free: 'in no file yet', swap: 'swap area' } as const;

interface Known {
  readonly owners: Signal<Owners>;
  /** False from when they are asked for until they may be again. */
  readonly mayAsk: Signal<boolean>;
  /** What they were last asked for. */
  asked?: { readonly written: object; readonly revision: number };
}

const byUnit = new Map<string, Known>();

/** For a panel, which is drawn again when they come. There are none unless the pack has a Unix file system. */
export function ownersOf(unit: string): Owners {
  const pack = shownPacks.value.get(unit);
  if (pack?.kind !== 'disk') return NONE;
  const known = byUnit.get(unit) ?? { owners: signal(NONE), mayAsk: signal(true) };
  byUnit.set(unit, known);
  const { owners, mayAsk, asked } = known;
  const stale = asked?.written !== pack.written || asked.revision !== pack.revision;
  if (stale && mayAsk.value) {
    known.asked = pack;
    mayAsk.value = false;
    onPacks((service) => service.owners(pack))
      .catch(() => NONE)
      .then((found) => {
        owners.value = found;
        setTimeout(() => {
          mayAsk.value = true;
        }, OWNERS_MS);
      });
  }
  return owners.value;
}

export function ownerAt({ kinds, named }: Owners, block: number): BlockOwner | undefined {
  if (kinds.length === 0 || block < 0) return undefined;
  if (block >= kinds.length) return { kind: 'free', text: 'beyond the first file system' };
  const kind = OWNER_KINDS[kinds[block]];
  return kind === 'free' || kind === 'swap' ? { kind, text: UNNAMED[kind] } : named.get(block);
}
