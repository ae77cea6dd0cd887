// A pack at one moment. The past holds no Pack, so one that has left its drive costs only the chunks that it had.
import { Pack } from '../../devices/pack.ts';
import { type Chunks, chunksOf, copyChanged } from '../../media/chunks.ts';

/** One object for each pack, which all of its states share. */
export interface PackLabel {
  readonly name: string;
  readonly readOnly: boolean;
}

export interface PackState {
  readonly label: PackLabel;
  readonly chunks: Chunks;
}

const latest = new WeakMap<Pack, PackState & { writes: number }>();

export function packState(pack: Pack): PackState {
  const known = latest.get(pack);
  const label = known?.label ?? { name: pack.name, readOnly: pack.readOnly };
  const chunks = known?.writes === pack.writes ? known.chunks : chunksOf(pack.bytes, known?.chunks);
  latest.set(pack, { label, chunks, writes: pack.writes });
  return { label, chunks };
}

/** That pack, if it is among those `inUse`, or else a new one. Whoever hears of its writes does not hear of these. */
export function restorePack({ label, chunks }: PackState, inUse: readonly Pack[]): Pack {
  const pack = inUse.find((each) => latest.get(each)?.label === label) ?? new Pack(undefined, label);
  copyChanged(chunks, pack.bytes, (offset, bytes) => pack.bytes.set(bytes, offset));
  latest.set(pack, { label, chunks, writes: ++pack.writes });
  return pack;
}
