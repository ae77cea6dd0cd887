// The files on a Unix pack: look, take one out, put one in.

import { signal } from '@preact/signals';
import type { VNode } from 'preact';
import type { ByteSource } from '../../src/common/bytes.ts';
import { InputError } from '../../src/common/errors.ts';
import { printable } from '../../src/common/text.ts';
import { LARGEST_UNPACKED } from '../../src/devices/images.ts';
import { readVolume } from '../../src/formats/identify.ts';
import { type ListedFile, listing } from '../../src/formats/unix-fs/listing.ts';
import { download } from '../state/download.ts';
import { asking, machine } from '../state/machine.ts';
import { attempt, messageOf } from '../state/notices.ts';
import { shownContents, wholePack } from '../state/pack-contents.ts';
import { noteWork, packs, shownDrive, shownPacks } from '../state/packs.ts';
import { boot } from '../state/systems.ts';
import { Button, DriveSelect, FilePicker, useDrop } from './widgets.tsx';

/** The names that lead to the directory that is shown. */
const trail = signal<readonly string[]>([]);
shownDrive.subscribe(() => {
  trail.value = [];
});

const MOUNTED =
  'The system that is running has this pack mounted, and cannot be given a file safely. Stop it, add the file and boot again? Type sync in it first.';

const pathOf = (name = ''): string => `/${[...trail.value, name].join('/')}`;

function putFiles(files: readonly File[]): Promise<boolean> {
  return attempt(async () => {
    const unit = shownDrive.value;
    let stopped = false;
    try {
      for (const file of files) {
        if (file.size > (packs.value.get(unit)?.size ?? LARGEST_UNPACKED))
          throw new InputError(`${file.name}: it is larger than a whole pack`);
        // So that a file that is still only in the cache is not written over unasked.
        await machine.sync();
        const pack = packs.value.get(unit);
        if (
          pack &&
          readVolume(await wholePack(pack)).find(pathOf(file.name)) &&
          !confirm(`Write over ${pathOf(file.name)}?`)
        )
          continue;
        const contents = new Uint8Array(await file.arrayBuffer());
        const put = (stopping: boolean): Promise<{ result: boolean } | undefined> =>
          asking((agreed) => machine.putFile(unit, pathOf(file.name), contents, stopping, agreed));
        const first = await put(stopped);
        noteWork();
        if (first?.result) continue;
        if (!first || !confirm(MOUNTED) || !(await put(true))) return;
        stopped = true;
      }
    } finally {
      if (stopped) await boot();
    }
  });
}

function FileRow({ file, bytes }: { file: ListedFile; bytes: ByteSource }): VNode {
  const { name, kind, mode, size, device, modified, inode } = file;
  const enter = (): void => {
    trail.value = [...trail.value, name];
  };
  const take = (): void => {
    const volume = readVolume(bytes);
    download(name, volume.contents(volume.inode(inode)));
  };
  return (
    <tr>
      <td class="clipped">
        {kind === 'directory' ? (
          <Button class="plain" onClick={enter}>
            {printable(name)}/
          </Button>
        ) : (
          printable(name)
        )}
      </td>
      <td class="number faint wide-only">{mode}</td>
      <td class="right number">{device ?? size}</td>
      <td class="number faint wide-only">{modified.slice(0, 10)}</td>
      <td class="right">
        {kind === 'file' && (
          <Button class="plain" label={`Download ${printable(name)}`} onClick={() => attempt(take)}>
            Download
          </Button>
        )}
      </td>
    </tr>
  );
}

function Listing(): VNode {
  const pack = shownPacks.value.get(shownDrive.value);
  const bytes = pack && shownContents(pack);
  if (!bytes) return <p class="faint">{pack ? 'Reading the pack…' : 'This drive is empty.'}</p>;
  let files: ListedFile[];
  try {
    files = listing(readVolume(bytes), pathOf(), false);
  } catch (error) {
    return <p class="faint">Nothing can be listed: {messageOf(error)}.</p>;
  }
  return (
    <table class="files">
      <thead>
        <tr>
          <th>Name</th>
          <th class="wide-only">Mode</th>
          <th class="right">Bytes</th>
          <th class="wide-only">Changed</th>
          <th class="right">Take out</th>
        </tr>
      </thead>
      <tbody>
        {files.map((file, index) => (
          <FileRow key={index} file={file} bytes={bytes} />
        ))}
      </tbody>
    </table>
  );
}

export function Files(): VNode {
  const up = (): void => {
    trail.value = trail.value.slice(0, -1);
  };
  return (
    <div class="stack" ref={useDrop<HTMLDivElement>(putFiles)}>
      <div class="row heading">
        <h2>Files</h2>
        <DriveSelect />
      </div>
      <p class="faint">
        This is what is on the platter: type <kbd>sync</kbd> to bring it up to date. Drop a file here to put it in.
      </p>
      <div class="row">
        <Button onClick={up} disabled={trail.value.length === 0}>
          Up
        </Button>
        <b class="number clipped">{printable(pathOf())}</b>
        <span class="row end">
          <FilePicker onFiles={putFiles}>Put a file in…</FilePicker>
        </span>
      </div>
      <Listing />
    </div>
  );
}
