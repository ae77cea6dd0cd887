// Files as `ls -l` would describe them.
import { type FileKind, isDevice, Mode } from './layout.ts';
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
  /** ISO 8601, in UTC. */
  readonly modified: string;
}

function describe(name: string, { number, kind, mode, nlink, uid, gid, size, addr, mtime }: FileInode): ListedFile {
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
    device: isDevice(kind) ? `${addr[0] >> 8}/${addr[0] & 0o377}` : undefined,
    modified: new Date(mtime * 1000).toISOString(),
  };
}

/**
 * Lists a directory's files, sorted by name; with `recursive`, everything below it, by relative path. If `path` is not
 * a directory, it lists that one file.
 */
export function listing(volume: Volume, path: string, recursive: boolean): ListedFile[] {
  const top = volume.lookup(path);
  if (top.kind !== 'directory') return [describe(namesIn(path).at(-1) ?? '', top)];
  const files = recursive
    ? [...volume.walk(path)].slice(1).map(({ names, inode }) => describe(names.join('/'), inode))
    : volume.children(top).map(({ name, number }) => describe(name, volume.inode(number)));
  return files.sort((a, b) => (a.name < b.name ? -1 : 1));
}
