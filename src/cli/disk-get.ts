// The `disk get` command.
import { mkdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { blaming, InputError, quote } from '../common/errors.ts';
import { describeMedium } from '../formats/describe-file.ts';
import { openVolume } from '../formats/identify.ts';
import { type FileInode, namesIn, type Volume } from '../formats/unix-fs/volume.ts';
import { onFile } from './files.ts';
import { HostNames, hostName } from './host-names.ts';
import { OutputFile, type OutputOptions, writeOutputFile } from './output-file.ts';
import { inPartition, type Partitioned, readPackFile } from './pack-editing.ts';
import { complain } from './report.ts';

interface GetOptions extends Partitioned {
  readonly force?: boolean;
}

const isFolder = (path: string): boolean | undefined =>
  onFile(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory();

/** Where everything at and below `path` goes, parents first. Throws if any of it is damaged. */
function placesFor(volume: Volume, path: string, target: string): { place: string; inode: FileInode }[] {
  /** By depth: the directories on the way to the file. */
  const folders: { place: string; names: HostNames }[] = [];
  return Array.from(volume.walk(path), ({ names, inode }) => {
    const above = folders[names.length - 1];
    const place = above ? join(above.place, above.names.next(names[names.length - 1])) : target;
    folders[names.length] = { place, names: new HostNames() };
    if (inode.kind === 'file') volume.contents(inode);
    return { place, inode };
  });
}

export function getFiles(image: string, path: string, given: string | undefined, options: GetOptions): void {
  const { force } = options;
  const bytes = readPackFile(image);
  const volume = blaming(image, () => openVolume(inPartition(bytes, options)));
  const { kind } = blaming(image, () => volume.lookup(path));
  if (kind !== 'file' && kind !== 'directory') throw new InputError(`${image}: ${quote(path)} is a device`);
  const own = hostName(namesIn(path).at(-1) ?? 'root');
  const target = given !== undefined && kind === 'file' && isFolder(given) ? join(given, own) : (given ?? own);
  const files = blaming(image, () => placesFor(volume, path, target));
  const optionsFor = (place: string, inode: FileInode): OutputOptions => ({
    force,
    kind: () => describeMedium(volume.contents(inode), inode.size, place),
  });

  // Every refusal comes before the first file is written.
  for (const { place, inode } of files) {
    if (inode.kind === 'directory' && isFolder(place) === false)
      throw new InputError(`${place}: is a file, and a directory would go there; choose another name`);
    if (inode.kind === 'file' && isFolder(dirname(place))) new OutputFile(place, optionsFor(place, inode)).close();
  }
  for (const { place, inode } of files) {
    if (inode.kind === 'file') writeOutputFile(place, volume.contents(inode), optionsFor(place, inode));
    else if (inode.kind === 'directory') onFile(place, () => mkdirSync(place, { recursive: true }));
    else complain(`${place}: a device, so it is left out`);
  }
}
