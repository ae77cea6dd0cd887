// The `disk get` and `disk cat` commands.
import { lstatSync, mkdirSync, readlinkSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { blaming, InputError, quote } from '../common/errors.ts';
import { printable } from '../common/text.ts';
import { describeMedium } from '../formats/describe-file.ts';
import type { FileStore, StoredItem } from '../formats/files/file-store.ts';
import { textForHost } from '../formats/files/line-ends.ts';
import { namesIn } from '../formats/unix-fs/volume.ts';
import { type Placed, reading, storeIn, withImage } from './disk-image.ts';
import { onFile } from './files.ts';
import { HostNames, hostName } from './host-names.ts';
import { printBytes } from './output.ts';
import { OutputFile, type OutputOptions, writeOutputFile } from './output-file.ts';
import { complain, Status } from './report.ts';

interface GetOptions extends Placed {
  readonly force?: boolean;
  readonly text?: boolean;
}

interface Placement {
  readonly place: string;
  readonly item: StoredItem;
}

const isFolder = (path: string): boolean | undefined =>
  onFile(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory();

/** On a Unix pack, what cannot be read is an error. On the others, damage may hide files without one. */
export function warnOfDamage(image: string, store: FileStore): void {
  const damage =
    store.system === 'Unix' ? undefined : store.check().problems.find(({ severity }) => severity === 'damage');
  if (!damage) return;
  complain(`${image}: damaged, so files may be missing or wrong: ${damage.text}`);
  process.exitCode = Status.runFailed;
}

function contentsOf(item: StoredItem, store: FileStore, { text }: GetOptions): Uint8Array {
  const bytes = item.read();
  return (text && textForHost(bytes, store.system)) || bytes;
}

/** Says so where one file was not converted and the user may have expected it to be. */
function remarkOn(path: string, item: StoredItem, store: FileStore, { text }: GetOptions): void {
  if (!text && store.system !== 'RT-11') return;
  const bytes = item.read();
  const converted = textForHost(bytes, store.system);
  if (text && !converted) complain(`${printable(path)}: not text, so copied byte for byte`);
  else if (!text && converted && converted.length < bytes.length)
    complain(
      `${printable(path)}: copied byte for byte, with RT-11's CR LF and zeros at the end; --text takes those out`,
    );
}

export function printFile(image: string, path: string, options: GetOptions): void {
  reading(image, options, (store) => {
    if ((store.kindAt(path) ?? 'file') !== 'file') throw new InputError(`${quote(path)} is not a plain file`);
    const [item] = store.walk(path);
    printBytes(contentsOf(item, store, options));
    // On a terminal the two look the same.
    if (!process.stdout.isTTY || options.text) remarkOn(path, item, store, options);
    warnOfDamage(image, store);
  });
}

/** Where each of them goes, parents first. Throws if any is damaged. */
function placesFor(items: readonly StoredItem[], target: string): Placement[] {
  /** By depth: the directories on the way to the file. */
  const folders: { place: string; names: HostNames }[] = [];
  return items.map((item) => {
    const { names } = item;
    const above = folders[names.length - 1];
    const place = above ? join(above.place, above.names.next(names[names.length - 1])) : target;
    folders[names.length] = { place, names: new HostNames() };
    if (item.kind === 'file') item.read();
    return { place, item };
  });
}

/** A link is made to lead to the copy of its target, so none leads out of the folder. Gives why it is left out, if it is. */
function makeLink(place: string, copyOfTarget: string | undefined): string | undefined {
  if (copyOfTarget === undefined) return 'which is not among the files copied';
  const target = relative(dirname(place), copyOfTarget) || '.';
  try {
    const there = lstatSync(place, { throwIfNoEntry: false });
    if (!there?.isSymbolicLink() || readlinkSync(place) !== target) onFile(place, () => symlinkSync(target, place));
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return `which cannot be made here (${error.message})`;
    throw error;
  }
}

/** Where the files at and below `path` go, if the user has named `given` for them. */
function planCopy(store: FileStore, path: string, given: string | undefined): Placement[] {
  const items = store.walk(path);
  const [{ kind }] = items;
  if (kind !== 'file' && kind !== 'directory')
    throw new InputError(`${quote(path)} is a ${kind === 'socket' ? kind : 'device'}`);
  const own = hostName(namesIn(path).at(-1) ?? 'root');
  return placesFor(
    items,
    given !== undefined && kind === 'file' && isFolder(given) ? join(given, own) : (given ?? own),
  );
}

function writeFiles(files: readonly Placement[], store: FileStore, options: GetOptions): void {
  const optionsFor = ({ place, item }: Placement): OutputOptions => ({
    force: options.force,
    kind: () => {
      const contents = contentsOf(item, store, options);
      return describeMedium(contents, contents.length, place);
    },
  });

  // Every refusal comes before the first file is written.
  for (const file of files) {
    const { place, item } = file;
    if (item.kind === 'directory' && isFolder(place) === false)
      throw new InputError(`${place}: is a file, and a directory would go there; choose another name`);
    if (item.kind === 'file' && isFolder(dirname(place))) new OutputFile(place, optionsFor(file)).close();
  }
  const copied = files.filter(({ item }) => item.kind === 'file' || item.kind === 'directory');
  const copies = new Map<number | undefined, string>(copied.map(({ item, place }) => [item.id, place]));
  for (const file of files) {
    const { place, item } = file;
    if (item.kind === 'file') writeOutputFile(place, contentsOf(item, store, options), optionsFor(file));
    else if (item.kind === 'directory') onFile(place, () => mkdirSync(place, { recursive: true }));
    else if (item.link) {
      const failure = makeLink(place, copies.get(item.link.id));
      if (failure) complain(`${place}: a link to ${quote(item.link.target)}, ${failure}, so it is left out`);
    } else complain(`${place}: a ${item.kind === 'socket' ? item.kind : 'device'}, so it is left out`);
  }
}

export function getFiles(image: string, path: string, given: string | undefined, options: GetOptions): void {
  withImage(image, (open) => {
    const store = blaming(image, () => storeIn(open, options));
    const files = blaming(image, () => planCopy(store, path, given));
    writeFiles(files, store, options);
    if (files[0].item.kind === 'file') remarkOn(path, files[0].item, store, options);
    else if (store.system === 'RT-11' && !options.text)
      complain("copied byte for byte; --text takes RT-11's CR LF and zeros out of the text files");
    warnOfDamage(image, store);
  });
}
