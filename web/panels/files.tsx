// The files on a Unix or RT-11 pack: look, take one out, put one in.

import { signal, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { InputError } from '../../src/common/errors.ts';
import { printable } from '../../src/common/text.ts';
import type { PackImage } from '../pack-image.ts';
import type { Directory, PackFile } from '../pack-protocol.ts';
import { download } from '../state/download.ts';
import { asking, machine } from '../state/machine.ts';
import { attempt, messageOf } from '../state/notices.ts';
import { noteWork, packs, shownDrive, shownPacks } from '../state/packs.ts';
import { boot } from '../state/systems.ts';
import { onPacks } from '../state/workers.ts';
import { Button, DriveSelect, FilePicker, Select, useDrop } from './widgets.tsx';

/** The names that lead to the directory that is shown. */
const trail = signal<readonly string[]>([]);
/** The first block of the file system that has been chosen, on a pack of several. */
const partition = signal<number | undefined>(undefined);
/** Whether RT-11's text files change their line ends. */
const converting = signal(true);
shownDrive.subscribe(() => {
  trail.value = [];
  partition.value = undefined;
});

/** While the guest writes, the directory is read again this often. */
const REFRESH_MS = 250;

const MOUNTED =
  'The system that is running has this pack mounted, and cannot be given a file safely. Stop it, add the file and boot again?';
const SYNC_FIRST = ' Type sync in it first.';

interface Listed {
  readonly unit: string;
  readonly pack: PackImage;
  readonly start: number | undefined;
  readonly path: string;
  readonly directory: Directory;
}

const unread = (error: unknown): Directory => ({
  start: 0,
  description: '',
  isRt11: false,
  partitions: {},
  files: messageOf(error),
});

const pathOf = (): string => `/${[...trail.value, ''].join('/')}`;

function putFiles(files: readonly File[]): Promise<boolean> {
  return attempt(async () => {
    const [unit, chosen, folder] = [shownDrive.value, partition.value, pathOf()];
    let stopped = false;
    try {
      for (const file of files) {
        if (file.size > (packs.value.get(unit)?.size ?? file.size))
          throw new InputError(`${file.name}: it is larger than a whole pack`);
        // So that a file that is still only in the cache is not written over unasked.
        await machine.sync();
        const pack = packs.value.get(unit);
        if (!pack) throw new InputError('No drive holds a pack.');
        const { start, isRt11 } = await onPacks((service) => service.list(pack, chosen, '/'));
        const path = isRt11 ? file.name : folder + file.name;
        if ((await onPacks((service) => service.hasFile(pack, start, path))) && !confirm(`Write over ${path}?`))
          continue;
        const given = new Uint8Array(await file.arrayBuffer());
        const contents = isRt11 && converting.value ? await onPacks((service) => service.asRt11Text(given)) : given;
        const put = (stopping: boolean): Promise<{ result: boolean } | undefined> =>
          asking((agreed) =>
            machine.putFile(unit, start > 0 || isRt11 ? `${start}:${path}` : path, contents, stopping, agreed),
          );
        const first = await put(stopped);
        noteWork();
        if (first?.result) continue;
        if (!first || !confirm(isRt11 ? MOUNTED : MOUNTED + SYNC_FIRST) || !(await put(true))) return;
        stopped = true;
      }
    } finally {
      if (stopped) await boot();
    }
  });
}

function FileRow({ file, listed: { pack, directory } }: { file: PackFile; listed: Listed }): VNode {
  const { name, size, modified } = file;
  const unix = 'inode' in file ? file : undefined;
  const reached = file.leadsTo ?? file;
  const enter = (): void => {
    trail.value = [...trail.value, name];
  };
  const take = async (): Promise<void> =>
    download(name, await onPacks((service) => service.contents(pack, directory.start, reached, converting.value)));
  return (
    <tr>
      <td class="clipped">
        {reached.kind === 'directory' ? (
          <Button class="plain" onClick={enter}>
            {printable(name)}/
          </Button>
        ) : (
          printable(name)
        )}
        {unix?.target !== undefined && <span class="faint"> → {printable(unix.target)}</span>}
      </td>
      <td class="number faint wide-only">{'inode' in file ? file.mode : file.protected && 'protected'}</td>
      <td class="right number">{'blocks' in file ? file.blocks : (unix?.device ?? size)}</td>
      <td class="number faint wide-only">{modified?.slice(0, 10)}</td>
      <td class="right">
        {reached.kind === 'file' && (
          <Button class="plain" label={`Download ${printable(name)}`} onClick={() => attempt(take)}>
            Download
          </Button>
        )}
      </td>
    </tr>
  );
}

/** The latest answer, which may be for another directory. There is one question at a time, however fast the pack changes. */
function useListing(pack: PackImage | undefined, start: number | undefined, path: string): Listed | undefined {
  const listed = useSignal<Listed | undefined>(undefined);
  const wanted = useRef<Omit<Listed, 'directory'> | undefined>(undefined);
  const busy = useRef(false);
  useEffect(() => {
    wanted.current = pack && { pack, start, path, unit: shownDrive.peek() };
    if (busy.current) return;
    busy.current = true;
    (async () => {
      while (wanted.current) {
        const asked = wanted.current;
        wanted.current = undefined;
        const directory = await onPacks((service) => service.list(asked.pack, asked.start, asked.path)).catch(unread);
        listed.value = { ...asked, directory };
        if (wanted.current) await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
      }
      busy.current = false;
    })();
  }, [pack, start, path]);
  return pack && listed.value?.unit === shownDrive.value ? listed.value : undefined;
}

function Listing({ listed }: { listed: Listed | undefined }): VNode {
  if (listed?.path !== pathOf() || listed.start !== partition.value) return <p class="faint">Reading the pack…</p>;
  const { files, isRt11 } = listed.directory;
  if (typeof files === 'string') return <p class="faint">Nothing can be listed: {files}.</p>;
  return (
    <table class="files">
      <thead>
        <tr>
          <th>Name</th>
          <th class="wide-only">{isRt11 ? 'Status' : 'Mode'}</th>
          <th class="right">{isRt11 ? 'Blocks' : 'Bytes'}</th>
          <th class="wide-only">Changed</th>
          <th class="right">Take out</th>
        </tr>
      </thead>
      <tbody>
        {files.map((file, index) => (
          <FileRow key={index} file={file} listed={listed} />
        ))}
      </tbody>
    </table>
  );
}

function PartitionSelect({ directory: { partitions, start } }: { directory: Directory }): VNode | null {
  const choose = (block: string): void => {
    partition.value = Number(block);
    trail.value = [];
  };
  if (Object.keys(partitions).length < 2) return null;
  return <Select label="Partition" value={String(start)} options={partitions} onChange={choose} />;
}

function TextChoice(): VNode {
  const toggle = (): void => {
    converting.value = !converting.value;
  };
  return (
    <label>
      <input type="checkbox" checked={converting.value} onChange={toggle} /> Convert text files.{' '}
      <span class="faint">
        Their lines get RT-11's CR LF on the way in, and lose it, with the zeros at the end, on the way out. Any other
        file is copied byte for byte, in whole blocks.
      </span>
    </label>
  );
}

export function Files(): VNode {
  const pack = shownPacks.value.get(shownDrive.value);
  const listed = useListing(pack, partition.value, pathOf());
  const directory = listed?.directory;
  const up = (): void => {
    trail.value = trail.value.slice(0, -1);
  };
  return (
    <div class="stack" ref={useDrop<HTMLDivElement>(putFiles)}>
      <div class="row heading">
        <h2>Files</h2>
        <DriveSelect />
        {directory && <PartitionSelect directory={directory} />}
      </div>
      <p class="faint">
        This is what is on the platter{Array.isArray(directory?.files) && `, ${directory.description}`}
        {directory?.isRt11 ? (
          '. '
        ) : (
          <>
            : type <kbd>sync</kbd> to bring it up to date.{' '}
          </>
        )}
        Drop a file here to put it in.
      </p>
      {directory?.isRt11 && <TextChoice />}
      <div class="row">
        {!directory?.isRt11 && (
          <>
            <Button onClick={up} disabled={trail.value.length === 0}>
              Up
            </Button>
            <b class="number clipped">{printable(pathOf())}</b>
          </>
        )}
        <span class="row end">
          <FilePicker onFiles={putFiles}>Put a file in…</FilePicker>
        </span>
      </div>
      {pack ? <Listing listed={listed} /> : <p class="faint">No drive holds a pack.</p>}
    </div>
  );
}
