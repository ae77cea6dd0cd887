// The `disk put` command, and what it shares with the others that change a pack.
import { lstatSync, readdirSync, readlinkSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { InputError, quote } from '../common/errors.ts';
import { counted } from '../common/text.ts';
import { parseAOutHeader } from '../formats/a-out.ts';
import type { FileEditor } from '../formats/files/file-store.ts';
import { textForGuest } from '../formats/files/line-ends.ts';
import { editorOf, requireStore } from '../formats/files/open.ts';
import { Mode, V5, V6 } from '../formats/unix-fs/layout.ts';
import { layoutOf } from '../formats/unix-fs/recognise.ts';
import { type Placed, volumeToEdit } from './disk-image.ts';
import { onFile, readBytes } from './files.ts';
import { editPackFile } from './pack-editing.ts';
import { complain } from './report.ts';

export interface EditFlags extends Placed {
  readonly force?: boolean;
  readonly type?: 'v4' | 'v5' | 'v6';
}

interface PutFlags extends EditFlags {
  readonly text?: boolean;
}

export const now = (): number => Math.floor(Date.now() / 1000);

/** `work` is also given the file system's bytes. If it throws, the image stays as it was. */
export function editing(image: string, flags: EditFlags, work: (editor: FileEditor, bytes: Uint8Array) => void): void {
  const { type, force } = flags;
  editPackFile(image, (pack) => {
    const { bytes, save } = volumeToEdit(pack, flags);
    if (type && layoutOf(bytes) !== V6) throw new InputError('--type is for a file system of V4, V5 or V6');
    work(editorOf(bytes, { time: now(), force }, type && (type === 'v6' ? V6 : V5)), bytes);
    save();
  });
}

/** What the user is told once the files are on the pack. */
class Conversions {
  private readonly notText: string[] = [];
  private readonly unconverted: string[] = [];

  constructor(
    private readonly system: Parameters<typeof textForGuest>[1],
    private readonly wanted: boolean,
  ) {}

  of(name: string, contents: Uint8Array): Uint8Array {
    if (!this.wanted && this.system !== 'RT-11') return contents;
    const text = textForGuest(contents, this.system);
    if (this.wanted && !text) this.notText.push(name);
    if (!this.wanted && text && text.length > contents.length) this.unconverted.push(name);
    return (this.wanted && text) || contents;
  }

  tell(): void {
    const named = (names: string[]): string =>
      names.length === 1 ? names[0] : `${names[0]} and ${counted(names.length - 1, 'other file')}`;
    if (this.notText.length > 0) complain(`${named(this.notText)}: not text, so copied byte for byte`);
    if (this.unconverted.length > 0)
      complain(
        `${named(this.unconverted)}: copied byte for byte, but RT-11 wants lines that end in CR LF; --text gives them that`,
      );
  }
}

/** A folder goes in with all that is below it. If `path` is a directory on the pack, the file or folder goes in that. */
export function putFiles(image: string, given: string, path: string, flags: PutFlags): void {
  const isFolder = (name: string): boolean => onFile(name, () => statSync(name)).isDirectory();
  // It may be a pipe, and the pack is not to be held while that is read.
  const single = isFolder(given) ? undefined : readBytes(given);
  let conversions: Conversions | undefined;
  editing(image, flags, (editor, bytes) => {
    const store = requireStore(bytes);
    const converting = new Conversions(store.system, flags.text ?? false);
    conversions = converting;
    const written = new Set<string>();
    const putFile = (from: string, to: string, contents: Uint8Array): void => {
      const runnable = parseAOutHeader(contents) !== undefined || (statSync(from).mode & Mode.anyExecute) !== 0;
      const name = store.system === 'RT-11' ? to.toUpperCase() : to;
      if (written.has(name)) throw new InputError(`${quote(from)}: another file has the same name in RT-11's capitals`);
      written.add(name);
      editor.writeFile(to, converting.of(from, contents), runnable ? 0o755 : 0o644);
    };
    const putFolder = (folder: string, directory: string): void => {
      if (store.kindAt(directory) !== 'directory') editor.makeDirectory(directory);
      for (const name of onFile(folder, () => readdirSync(folder)).sort()) {
        const [from, to] = [join(folder, name), `${directory.replace(/\/+$/, '')}/${name}`];
        const found = onFile(from, () => lstatSync(from));
        if (found.isDirectory()) putFolder(from, to);
        else if (found.isSymbolicLink() && editor.makeLink)
          editor.makeLink(
            to,
            onFile(from, () => readlinkSync(from)),
          );
        else if (onFile(from, () => statSync(from)).isFile()) putFile(from, to, readBytes(from));
        else
          throw new InputError(
            `${from}: ${found.isSymbolicLink() ? 'a link to something that is ' : ''}not a plain file`,
          );
      }
    };
    const inside = store.kindAt(path) === 'directory';
    if (single && !inside && path.endsWith('/')) throw new InputError(`${quote(path)}: no such directory on the pack`);
    const target = inside ? `${path.replace(/\/+$/, '')}/${basename(resolve(given))}` : path;
    if (single) putFile(given, target, single);
    // As with cp, "folder/." means what is in it. RT-11 can take nothing else.
    else putFolder(given, inside && (basename(given) === '.' || store.system === 'RT-11') ? path : target);
  });
  conversions?.tell();
}
