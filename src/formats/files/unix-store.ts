// A Unix file system as a store of files.
import { InputError, quote } from '../../common/errors.ts';
import { bytesOfText, printable } from '../../common/text.ts';
import { checkFileSystem } from '../unix-fs/check.ts';
import type { VolumeEditor } from '../unix-fs/editor.ts';
import { BSD_2_11 } from '../unix-fs/layout.ts';
import { type ListedFile, listing } from '../unix-fs/listing.ts';
import { unlessDamaged } from '../unix-fs/stored-files.ts';
import { namesIn, type Volume } from '../unix-fs/volume.ts';
import type { EditOptions, FileEditor, FileStore, StoredItem } from './file-store.ts';

/** 2.11BSD's MAXPATHLEN, less the zero at the end. */
const LONGEST_PATH = 255;

function rowOf({ name, inode, mode, links, uid, size, device, target, modified }: ListedFile): (string | number)[] {
  const named = printable(target === undefined ? name : `${name} -> ${target}`);
  return [inode, mode, links, uid, device ?? size, modified.slice(0, 16).replace('T', ' '), named];
}

export const unixStore = (volume: Volume): FileStore<ListedFile> => ({
  system: 'Unix',
  facts() {
    const { problems, ...counts } = checkFileSystem(volume);
    const { superBlock, layout, inodeCount } = volume;
    return {
      blocks: superBlock.fsize,
      blockBytes: layout.blockBytes,
      inodes: inodeCount,
      ...counts,
      problems: problems.length,
    };
  },
  list(path, { recursive = false } = {}) {
    const files = listing(volume, path, recursive);
    return { files, heading: ['inode', 'mode', 'links', 'uid', 'size', 'modified', 'name'], rows: files.map(rowOf) };
  },
  kindAt: (path) => volume.find(path)?.kind,
  walk: (top) =>
    Array.from(volume.walk(top), ({ path, names, inode }): StoredItem => {
      const { kind, number: id } = inode;
      const link =
        kind === 'link'
          ? { target: volume.target(inode), id: unlessDamaged(() => volume.find(path)?.number, undefined) }
          : undefined;
      return { names, kind, id, link, read: () => volume.contents(inode) };
    }),
  check: () => checkFileSystem(volume),
});

export function unixEditor(volume: VolumeEditor, { time }: EditOptions): FileEditor {
  volume.setTime(time);
  const makeLink = (path: string, target: string): void => {
    if (!/^[ -~]+$/.test(target) || target.length > LONGEST_PATH)
      throw new InputError(`${quote(path)}: a link holds plain ASCII, and ${LONGEST_PATH} characters at most`);
    if (volume.find(path, false)?.kind === 'link') volume.remove(path);
    volume.store(volume.create(path, 'link', 0o777), bytesOfText(target));
  };
  return {
    writeFile: (path, contents, permissions) => volume.writeFile(path, contents, permissions),
    makeDirectory: (path) => volume.makeDirectory(path),
    makeLink: volume.layout === BSD_2_11 ? makeLink : undefined,
    remove(path) {
      if (namesIn(path).length === 0) throw new InputError('the root directory cannot be removed');
      volume.remove(path);
    },
  };
}
