// The `disk` command: works on a pack's file system without booting it.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { blaming, InputError, quote } from '../common/errors.ts';
import { printable, table } from '../common/text.ts';
import { parseAOutHeader } from '../formats/a-out.ts';
import { describePack, openVolume } from '../formats/identify.ts';
import { checkFileSystem, damageOn } from '../formats/unix-fs/check.ts';
import type { VolumeEditor } from '../formats/unix-fs/editor.ts';
import { Mode, V6, V7 } from '../formats/unix-fs/layout.ts';
import { listing } from '../formats/unix-fs/listing.ts';
import { mkfs, USUAL_BLOCKS, USUAL_INTERLEAVE } from '../formats/unix-fs/mkfs.ts';
import { layoutOf, type Volume } from '../formats/unix-fs/volume.ts';
import { starterPack } from '../kernel/starter-pack.ts';
import { checkPack } from './disk-check.ts';
import { getFiles } from './disk-get.ts';
import { onFile, readBytes } from './files.ts';
import { force, wholeNumber } from './options.ts';
import { printBytes, printLines } from './output.ts';
import { writeOutputFile } from './output-file.ts';
import { editPackFile, readPackFile } from './pack-editing.ts';

interface Formatted {
  readonly format: 'table' | 'json';
}

const now = (): number => Math.floor(Date.now() / 1000);

function reading<Result>(image: string, work: (volume: Volume) => Result): Result {
  const bytes = readPackFile(image);
  return blaming(image, () => work(openVolume(bytes)));
}

/** A pack that is damaged is left alone: its free list may hold blocks that files are using. */
function editing(image: string, work: (volume: VolumeEditor) => void): void {
  editPackFile(image, (bytes) => {
    const volume = openVolume(bytes);
    const damage = damageOn(bytes);
    if (damage) throw new InputError(`damaged, so it is left as it is: ${damage}; disk check --repair mends it`);
    volume.time = now();
    work(volume);
  });
}

function info(image: string, { format }: Formatted): void {
  const bytes = readPackFile(image);
  const volume = layoutOf(bytes) && openVolume(bytes);
  const { problems = [], ...counts } = volume ? checkFileSystem(volume) : {};
  const facts = {
    name: image,
    contents: describePack(bytes),
    ...(volume && { blocks: volume.superBlock.fsize, inodes: volume.inodeCount, ...counts, problems: problems.length }),
  };
  const label = (key: string): string => `${key.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`)}:`;
  const lines = Object.entries(facts).map(([key, value]) => `${label(key).padEnd(13)}${printable(String(value))}`);
  printLines(format === 'json' ? [JSON.stringify(facts, undefined, 2)] : lines);
}

function ls(image: string, path: string, options: Formatted & { recursive?: boolean }): void {
  const files = reading(image, (volume) => listing(volume, path, options.recursive ?? false));
  const rows = files.map(({ name, inode, mode, links, uid, size, device, modified }) => [
    inode,
    mode,
    links,
    uid,
    device ?? size,
    modified.slice(0, 16).replace('T', ' '),
    printable(name),
  ]);
  const heading = ['inode', 'mode', 'links', 'uid', 'size', 'modified', 'name'];
  printLines(options.format === 'json' ? [JSON.stringify(files, undefined, 2)] : table(heading, rows));
}

function cat(image: string, path: string): void {
  const contents = reading(image, (volume) => {
    const inode = volume.lookup(path);
    if (inode.kind !== 'file') throw new InputError(`${quote(path)} is not a plain file`);
    return volume.contents(inode);
  });
  printBytes(contents);
}

function put(image: string, hostFile: string, path: string): void {
  const contents = readBytes(hostFile);
  const runnable = parseAOutHeader(contents) !== undefined || (statSync(hostFile).mode & Mode.anyExecute) !== 0;
  editing(image, (volume) => {
    const target = volume.find(path)?.kind === 'directory' ? `${path}/${basename(hostFile)}` : path;
    volume.writeFile(target, contents, runnable ? 0o755 : 0o644);
  });
}

interface MkfsFlags {
  readonly type: 'v6' | 'v7';
  readonly blocks: number;
  readonly inodes?: number;
  readonly interleave: number;
  readonly starter?: boolean;
  readonly force?: boolean;
}

function makeFileSystem(image: string, { type, starter, force: forced, ...sizes }: MkfsFlags): void {
  const bytes = starter ? starterPack() : mkfs({ layout: type === 'v6' ? V6 : V7, time: now(), ...sizes }).bytes;
  if (!onFile(image, () => statSync(image, { throwIfNoEntry: false }))) writeOutputFile(image, bytes);
  else {
    editPackFile(image, (old) => {
      if (!forced && old.some((byte) => byte !== 0))
        throw new InputError(`it is ${describePack(old)}; --force writes over that`);
      old.fill(0).set(bytes);
    });
  }
}

export function addDiskCommands(disk: Command): void {
  const command = (usage: string, description: string): Command => disk.command(usage).description(description);
  const format = (): Option =>
    new Option('--format <format>', 'how to print it').choices(['table', 'json']).default('table');
  command('info <image>', 'say what is on a pack').addOption(format()).action(info);
  command('ls <image>', 'list a directory')
    .argument('[path]', 'on the pack', '/')
    .option('-R, --recursive', 'and all below it')
    .addOption(format())
    .action(ls);
  command('cat <image> <path>', 'print a file').action(cat);
  command('get <image> <path> [host-file]', 'copy a file or a directory out').addOption(force()).action(getFiles);
  command('put <image> <host-file> <path>', 'copy a file in').action(put);
  command('rm <image> <path>', 'remove a file or an empty directory').action((image: string, path: string) =>
    editing(image, (volume) => volume.remove(path)),
  );
  command('mkdir <image> <path>', 'make a directory').action((image: string, path: string) =>
    editing(image, (volume) => volume.makeDirectory(path)),
  );
  command('mkfs <image>', 'make a pack with an empty file system')
    .addOption(new Option('--type <type>', 'which Unix').choices(['v6', 'v7']).default('v6'))
    .option('--blocks <n>', 'its size', wholeNumber, USUAL_BLOCKS)
    .option('--inodes <n>', 'the most files (default: a third of the blocks)', wholeNumber)
    .option('--interleave <n>', 'how far apart the blocks of a new file lie', wholeNumber, USUAL_INTERLEAVE)
    .addOption(
      new Option('--starter', 'make a copy of the starter pack').conflicts(['type', 'blocks', 'inodes', 'interleave']),
    )
    .option('--force', 'write over a pack that is not blank')
    .action(makeFileSystem);
  command('check <image>', 'look for damage, as icheck and dcheck do')
    .addOption(format())
    .option('--repair', 'mend what is found, on a copy named NAME.repaired.TYPE')
    .option('-o, --output <file>', 'another name for the copy')
    .addOption(new Option('--in-place', 'mend the pack itself').conflicts('output'))
    .addOption(force())
    .action(checkPack);
}
