import type { StreamUnit } from '../stream-unit.ts';

/** Why a printer, reader or punch cannot use its paper now, in words; undefined if it can. It sets the error bit. */
export function troubleOf(unit: StreamUnit): string | undefined {
  const { medium, direction } = unit;
  if (!medium) return 'no file is attached';
  if (!unit.ready) return 'it is off line';
  if (direction === 'reads') return undefined;
  if (unit.writeProtected) return 'its file is write-locked';
  return medium.length >= medium.base.size ? 'its file is full' : undefined;
}
