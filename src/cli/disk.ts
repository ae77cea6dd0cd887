// The `disk` command: works on a pack's file system without booting it.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { blaming, InputError, quote } from '../common/errors.ts';
import { printable, table } from '../common/text.ts';
import { parseAOutHeader } from '../formats/a-out.ts';
import { describePack, fileSystemsOn, openVolume } from '../formats/identify.ts';
import { DISK_FORMATS } from '../formats/partitions.ts';
import { checkFileSystem, damageOn } from '../formats/unix-fs/check.ts';
import type { VolumeEditor } from '../formats/unix-fs/editor.ts';
import { Mode } from '../formats/unix-fs/layout.ts';
import { listing } from '../formats/unix-fs/listing.ts';
import { layoutOf, type Volume } from '../formats/unix-fs/volume.ts';
import { allNumbers } from '../kernel/drivers/device-numbers.ts';
import { makeDeviceFiles } from '../kernel/starter-pack.ts';
import { checkPack } from './disk-check.ts';
import { getFiles } from './disk-get.ts';
import { makeFileSystem } from './disk-mkfs.ts';
import { readBytes } from './files.ts';
import { force, wholeNumber } from './options.ts';
import { printBytes, printLines } from './output.ts';
import { editPackFile, inPartition, type Partitioned, readPackFile } from './pack-editing.ts';

interface Formatted extends Partitioned {
  readonly format: 'table' | 'json';
}

const now = (): number => Math.floor(Date.now() / 1000);

function reading<Result>(image: string, options: Partitioned, work: (volume: Volume) => Result): Result {
  const bytes = readPackFile(image);
  return blaming(image, () => work(openVolume(inPartition(bytes, options))));
}

/** A pack that is damaged is left alone: its free list may hold blocks that files are using. */
function editing(image: string, options: Partitioned, work: (volume: VolumeEditor) => void): void {
  editPackFile(image, (pack) => {
    const bytes = inPartition(pack, options);
    const volume = openVolume(bytes);
    const damage = damageOn(bytes);
    if (damage) throw new InputError(`damaged, so it is left as it is: ${damage}; disk check --repair mends it`);
    volume.time = now();
    work(volume);
  });
}

function info(image: string, { format, partition }: Formatted): void {
  const pack = readPackFile(image);
  const bytes = blaming(image, () => inPartition(pack, { partition }));
  const volume = layoutOf(bytes) && openVolume(bytes);
  const { problems = [], ...counts } = volume ? checkFileSystem(volume) : {};
  const partitions = fileSystemsOn(pack).map(({ number }) => number);
  const facts = {
    name: image,
    contents: describePack(bytes),
    ...(volume && { blocks: volume.superBlock.fsize, inodes: volume.inodeCount, ...counts, problems: problems.length }),
    ...(partitions.length > 0 && { partitions }),
  };
  const label = (key: string): string => `${key.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`)}:`;
  const lines = Object.entries(facts).map(([key, value]) => `${label(key).padEnd(13)}${printable(String(value))}`);
  printLines(format === 'json' ? [JSON.stringify(facts, undefined, 2)] : lines);
}

function ls(image: string, path: string, options: Formatted & { recursive?: boolean }): void {
  const files = reading(image, options, (volume) => listing(volume, path, options.recursive ?? false));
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

function cat(image: string, path: string, options: Partitioned): void {
  const contents = reading(image, options, (volume) => {
    const inode = volume.lookup(path);
    if (inode.kind !== 'file') throw new InputError(`${quote(path)} is not a plain file`);
    return volume.contents(inode);
  });
  printBytes(contents);
}

function put(image: string, hostFile: string, path: string, options: Partitioned): void {
  const contents = readBytes(hostFile);
  const runnable = parseAOutHeader(contents) !== undefined || (statSync(hostFile).mode & Mode.anyExecute) !== 0;
  editing(image, options, (volume) => {
    const target = volume.find(path)?.kind === 'directory' ? `${path}/${basename(hostFile)}` : path;
    volume.writeFile(target, contents, runnable ? 0o755 : 0o644);
  });
}

/** Makes the files in /dev by which programs reach a drive under the hosted kernel. */
function mknod(image: string, unit: string, options: Partitioned & { disk?: string }): void {
  const devices = allNumbers(unit, options.disk);
  let made: string[] = [];
  editing(image, options, (volume) => {
    made = makeDeviceFiles(volume, devices);
  });
  printLines([made.length > 0 ? `made ${made.join(' ')}` : `the device files of ${unit} are there already`]);
}

export function addDiskCommands(disk: Command): void {
  const command = (usage: string, description: string): Command =>
    disk
      .command(usage)
      .description(description)
      .option('--partition <n>', "which of an RP pack's partitions, 0 to 7 (default: 0)", wholeNumber);
  const format = (): Option =>
    new Option('--format <format>', 'how to print it').choices(['table', 'json']).default('table');
  const diskType = (description: string): Option =>
    new Option('--disk <type>', description).choices(DISK_FORMATS.map(({ name }) => name));
  command('info <image>', 'say what is on a pack').addOption(format()).action(info);
  command('ls <image>', 'list a directory')
    .argument('[path]', 'on the pack', '/')
    .option('-R, --recursive', 'and all below it')
    .addOption(format())
    .action(ls);
  command('cat <image> <path>', 'print a file').action(cat);
  command('get <image> <path> [host-file]', 'copy a file or a directory out').addOption(force()).action(getFiles);
  command('put <image> <host-file> <path>', 'copy a file in').action(put);
  command('rm <image> <path>', 'remove a file or an empty directory').action(
    (image: string, path: string, options: Partitioned) => editing(image, options, (volume) => volume.remove(path)),
  );
  command('mkdir <image> <path>', 'make a directory').action((image: string, path: string, options: Partitioned) =>
    editing(image, options, (volume) => volume.makeDirectory(path)),
  );
  command('mknod <image> <drive>', "make the hosted kernel's files in /dev for a drive, such as rl0 or tm0")
    .addOption(diskType("the drive's type (default: the largest)"))
    .action(mknod);
  command('mkfs <image>', 'make a pack with an empty file system')
    .addOption(new Option('--type <type>', 'which Unix').choices(['v6', 'v7']).default('v6'))
    .addOption(diskType("the drive that it is for (default: by the file's size, or else its ending, or else rk05)"))
    .option('--blocks <n>', 'its size (default: 4000 on an RK05; elsewhere all but room to swap)', wholeNumber)
    .option('--inodes <n>', 'the most files (default: a third of the blocks)', wholeNumber)
    .option('--interleave <m>', 'how far apart the blocks of a new file lie (default: 3 on an RK05)', wholeNumber)
    .option('--period <n>', 'the run of blocks that is interleaved (default: 24 on an RK05)', wholeNumber)
    .addOption(
      new Option('--starter', 'make a copy of the starter pack').conflicts([
        'type',
        'blocks',
        'inodes',
        'interleave',
        'period',
        'partition',
      ]),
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
