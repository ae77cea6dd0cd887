// The files on a Unix pack: look, take one out, put one in.

import { signal, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { InputError } from '../../src/common/errors.ts';
import { printable } from '../../src/common/text.ts';
import type { ListedFile } from '../../src/formats/unix-fs/listing.ts';
import type { PackImage } from '../pack-image.ts';
import { download } from '../state/download.ts';
import { asking, machine } from '../state/machine.ts';
import { attempt, messageOf } from '../state/notices.ts';
import { noteWork, packs, shownDrive, shownPacks } from '../state/packs.ts';
import { boot } from '../state/systems.ts';
import { onPacks } from '../state/workers.ts';
import { Button, DriveSelect, FilePicker, useDrop } from './widgets.tsx';

/** The names that lead to the directory that is shown. */
const trail = signal<readonly string[]>([]);
shownDrive.subscribe(() => {
  trail.value = [];
});

/** While the guest writes, the directory is read again this often. */
const REFRESH_MS = 250;

const MOUNTED =
  'The system that is running has this pack mounted, and cannot be given a file safely. Stop it, add the file and boot again? Type sync in it first.';

const pathOf = (name = ''): string => `/${[...trail.value, name].join('/')}`;

function putFiles(files: readonly File[]): Promise<boolean> {
  return attempt(async () => {
    const unit = shownDrive.value;
    let stopped = false;
    try {
      for (const file of files) {
        if (file.size > (packs.value.get(unit)?.size ?? file.size))
          throw new InputError(`${file.name}: it is larger than a whole pack`);
        // So that a file that is still only in the cache is not written over unasked.
        await machine.sync();
        const pack = packs.value.get(unit);
        if (
          pack &&
          (await onPacks((service) => service.hasFile(pack, pathOf(file.name)))) &&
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

function FileRow({ file, pack }: { file: ListedFile; pack: PackImage }): VNode {
  const { name, kind, mode, size, device, modified, inode } = file;
  const enter = (): void => {
    trail.value = [...trail.value, name];
  };
  const take = async (): Promise<void> => download(name, await onPacks((service) => service.contents(pack, inode)));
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

interface Listed {
  readonly pack: PackImage;
  readonly path: string;
  /** Or why there are none. */
  readonly files: readonly ListedFile[] | string;
}

/** The latest answer. There is one question at a time, however fast the pack changes. */
function useListing(pack: PackImage, path: string): Listed | undefined {
  const listed = useSignal<Listed | undefined>(undefined);
  const wanted = useRef<Omit<Listed, 'files'> | undefined>(undefined);
  const busy = useRef(false);
  useEffect(() => {
    wanted.current = { pack, path };
    if (busy.current) return;
    busy.current = true;
    (async () => {
      while (wanted.current) {
        const asked = wanted.current;
        wanted.current = undefined;
        const files = await onPacks((service) => service.list(asked.pack, asked.path)).catch(messageOf);
        listed.value = { ...asked, files };
        if (wanted.current) await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
      }
      busy.current = false;
    })();
  }, [pack, path]);
  return listed.value?.path === path ? listed.value : undefined;
}

function Listing({ of }: { of: PackImage }): VNode {
  const listed = useListing(of, pathOf());
  if (!listed) return <p class="faint">Reading the pack…</p>;
  const { pack, files } = listed;
  if (typeof files === 'string') return <p class="faint">Nothing can be listed: {files}.</p>;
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
          <FileRow key={index} file={file} pack={pack} />
        ))}
      </tbody>
    </table>
  );
}

export function Files(): VNode {
  const pack = shownPacks.value.get(shownDrive.value);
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
      {pack ? <Listing key={shownDrive.value} of={pack} /> : <p class="faint">No drive holds a pack.</p>}
    </div>
  );
}
