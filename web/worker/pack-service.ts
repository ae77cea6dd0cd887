// Work on packs that needs no running machine. It has a worker of its own, so neither the page nor the machine waits for it.
import type { ByteSource } from '../../src/common/bytes.ts';
import { extensionFor, stemOf } from '../../src/devices/images.ts';
import { openVolume, readVolume } from '../../src/formats/identify.ts';
import { damageOn } from '../../src/formats/unix-fs/check.ts';
import { blockOwners } from '../../src/formats/unix-fs/owners.ts';
import { layoutOf } from '../../src/formats/unix-fs/recognise.ts';
import { repair } from '../../src/formats/unix-fs/repair.ts';
import { definitionOf, kernelSourcesOn } from '../../src/guests/unix/sources.ts';
import { listingOfSource, realNamesOf } from '../../src/inspect/listing.ts';
import type { Medium } from '../../src/media/medium.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import { asSnapshot, syncedState } from '../../src/session/history/saved.ts';
import { writeSaved } from '../../src/session/history/write-saved.ts';
import { describeDirty } from '../../src/session/media-control.ts';
import { asLoaded, type PackImage } from '../pack-image.ts';
import { OWNER_KINDS, type PackService } from '../pack-protocol.ts';
import { mediumOf, originalOf, packImageOf } from './blob-image.ts';
import { blankPack, readDropped } from './intake.ts';
import { readResume } from './opening.ts';
import { packFiles } from './pack-files.ts';

const mediaOf = (packs: ByUnit<PackImage>): ByUnit<Medium> =>
  new Map(Array.from(packs, ([unit, pack]) => [unit, mediumOf(pack)]));

/** The file system at the start of a disk, with what follows it if that is small enough to be its swap area. */
function firstPartition(disk: Medium): ByteSource {
  const bytes = readVolume(disk).length;
  return disk.length <= 2 * bytes ? disk : { length: bytes, subarray: (start, end) => disk.subarray(start, end) };
}

export const packService: PackService = {
  ...packFiles,
  readDropped,
  blankPack,

  install: async (request, listener) => (await import('./installer.ts')).install(request, listener),

  fileName({ name, kind, size }, note) {
    const remark = note ? ` (${note})` : '';
    if (kind === 'paper') return name.replace(/(\.\w+)?$/, (ending) => remark + ending);
    return `${stemOf(name.replace(/\.(snapshot|recording)$/i, ''))}${remark}.${extensionFor(size)}`;
  },

  syncedPack(packs, resume, unit) {
    const saved = readResume(mediaOf(packs), resume)?.packs.get(unit);
    const known = packs.get(unit) as PackImage;
    if (!saved) return { pack: known, doubt: undefined };
    const pack = saved.unwritten ? { ...packImageOf(syncedState(saved)), name: known.name } : known;
    return { pack, doubt: saved.dirtyBlocks > 0 ? describeDirty(saved.dirtyBlocks) : undefined };
  },

  snapshotOf(name, packs, resume) {
    const saved = readResume(mediaOf(packs), resume);
    const stem = stemOf(name.replace(/\.(snapshot|recording)$/i, ''));
    return saved && { name: `${stem}.snapshot`, file: writeSaved(asSnapshot(saved)) };
  },

  source(pack, wanted) {
    const found = definitionOf(kernelSourcesOn(mediumOf(pack)), realNamesOf(wanted));
    return found && listingOfSource(found, pack.name);
  },

  owners(pack) {
    const disk = mediumOf(pack);
    const all = layoutOf(disk) ? blockOwners(readVolume(firstPartition(disk))) : [];
    const named = new Map([...all.entries()].filter(([, { kind }]) => kind !== 'free' && kind !== 'swap'));
    return { kinds: Uint8Array.from(all, ({ kind }) => OWNER_KINDS.indexOf(kind)), named };
  },

  damageFromTheStart: (pack) => damageOn(mediumOf(asLoaded(pack))) && damageOn(mediumOf(pack)),

  repair(pack) {
    const disk = mediumOf(pack);
    const bytes = disk.subarray(0, firstPartition(disk).length);
    const repairs = repair(openVolume(bytes));
    disk.update(0, bytes);
    return { repairs, original: repairs.length > 0 ? originalOf(disk) : pack.original };
  },
};
