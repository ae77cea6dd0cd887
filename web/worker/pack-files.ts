// The part of the pack worker's service that the Files panel uses.
import type { ByteSource } from '../../src/common/bytes.ts';
import { InputError } from '../../src/common/errors.ts';
import { textForGuest, textForHost } from '../../src/formats/files/line-ends.ts';
import { requireStore, storeOn } from '../../src/formats/files/open.ts';
import { describePack, readVolume } from '../../src/formats/identify.ts';
import { fileSystemsOn } from '../../src/formats/pack-partitions.ts';
import { fromBlock } from '../../src/formats/partitions.ts';
import { describeFile } from '../../src/formats/unix-fs/listing.ts';
import { unlessDamaged } from '../../src/formats/unix-fs/stored-files.ts';
import type { PackImage } from '../pack-image.ts';
import type { PackFile, PackService } from '../pack-protocol.ts';
import { mediumOf } from './blob-image.ts';

const partOf = (pack: PackImage, start: number): ByteSource => fromBlock(mediumOf(pack), start);

function filesIn(part: ByteSource, path: string): PackFile[] | string {
  try {
    return requireStore(part)
      .list(path)
      .files.toSorted((a, b) => (a.name < b.name ? -1 : 1))
      .map((file) => {
        if (file.kind !== 'link') return file;
        const volume = readVolume(part);
        const target = unlessDamaged(() => volume.find(`${path}/${file.name}`), undefined);
        return { ...file, leadsTo: target && describeFile(volume, file.name, target) };
      });
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

export const packFiles: Pick<PackService, 'list' | 'hasFile' | 'contents' | 'asRt11Text'> = {
  list(pack, asked, path) {
    const found = fileSystemsOn(mediumOf(pack));
    const start = (found.find((each) => each.start === asked) ?? found[0])?.start ?? 0;
    const part = partOf(pack, start);
    return {
      start,
      description: describePack(part),
      isRt11: storeOn(part)?.system === 'RT-11',
      partitions: Object.fromEntries(found.map((each) => [each.start, each.name])),
      files: filesIn(part, path),
    };
  },

  hasFile: (pack, start, path) => requireStore(partOf(pack, start)).kindAt(path) !== undefined,

  contents(pack, start, file, asText) {
    const part = partOf(pack, start);
    if ('inode' in file) {
      const volume = readVolume(part);
      return volume.contents(volume.inode(file.inode));
    }
    const bytes = requireStore(part).walk(file.name)[0].read();
    return (asText && textForHost(bytes, 'RT-11')) || bytes;
  },

  asRt11Text: (contents) => textForGuest(contents, 'RT-11') ?? contents,
};
