// Files as `ls -l` would describe them.
import { type FileKind, isDevice, Mode } from './layout.ts';
import { unlessDamaged } from './stored-files.ts';
import { type FileInode, namesIn, type Volume } from './volume.ts';

export interface ListedFile {
  readonly name: string;
  readonly inode: number;
  readonly kind: FileKind;
  /** Such as "drwxr-xr-x". */
  readonly mode: string;
  readonly links: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
  /** "major/minor" */
  readonly device?: string;
  /** Of a symbolic link. */
  readonly target?: string;
  /** ISO 8601, in UTC. */
  readonly modified: string;
}

export function describeFile(volume: Volume, name: string, inode: FileInode): ListedFile {
  const { number, kind, mode, nlink, uid, gid, size, addr, mtime } = inode;
  const rights = [...'rwxrwxrwx'].map((letter, index) => (mode & (Mode.read >> index) ? letter : '-'));
  if (mode & Mode.setUid) rights[2] = 's';
  if (mode & Mode.setGid) rights[5] = 's';
  if (mode & Mode.sticky) rights[8] = 't';
  return {
    name,
    inode: number,
    kind,
    mode: (kind === 'file' ? '-' : kind[0]) + rights.join(''),
    links: nlink,
    uid,
    gid,
    size,
    device: isDevice(kind) ? `${(addr[0] >> 8) & 0o377}/${addr[0] & 0o377}` : undefined,
    target: kind === 'link' ? volume.target(inode) : undefined,
    modified: new Date(mtime * 1000).toISOString(),
  };
}

/**
 * Lists a directory's files, sorted by name; with `recursive`, everything below it, by relative path. If `path` is not
 * a directory, it lists that one file.
 */
export function listing(volume: Volume, path: string, recursive: boolean): ListedFile[] {
  // A link that leads nowhere is listed itself. Any other fault is met again by `lookup`.
  const top = unlessDamaged(() => volume.find(path), undefined);
  if (top?.kind !== 'directory') return [describeFile(volume, namesIn(path).at(-1) ?? '', volume.lookup(path, false))];
  const files = recursive
    ? [...volume.walk(path)].slice(1).map(({ names, inode }) => describeFile(volume, names.join('/'), inode))
    : volume.children(top).map(({ name, number }) => describeFile(volume, name, volume.inode(number)));
  return files.sort((a, b) => (a.name < b.name ? -1 : 1));
}
