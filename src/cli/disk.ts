// The `disk` command: works on a pack's file system without booting it, and looks into tapes.
import { type Command, Option } from 'commander';
import { blaming, InputError } from '../common/errors.ts';
import { printable, table } from '../common/text.ts';
import type { ListOptions } from '../formats/files/file-store.ts';
import { storeOn } from '../formats/files/open.ts';
import { describePack, openVolume } from '../formats/identify.ts';
import { fileSystemsOn, labelledPartitions } from '../formats/pack-partitions.ts';
import { DISK_FORMATS } from '../formats/partitions.ts';
import { researchLayoutOf } from '../formats/unix-fs/recognise.ts';
import { allNumbers } from '../kernel/drivers/device-numbers.ts';
import { makeDeviceFiles } from '../kernel/starter-pack.ts';
import { checkPack } from './disk-check.ts';
import { getFiles, printFile, warnOfDamage } from './disk-get.ts';
import { type OpenImage, type Placed, partitionNumber, reading, storeIn, volumeIn, withImage } from './disk-image.ts';
import { FILE_SYSTEM_TYPES, makeFileSystem } from './disk-mkfs.ts';
import { type EditFlags, editing, now, putFiles } from './disk-put.ts';
import { force, wholeNumber } from './options.ts';
import { printLines } from './output.ts';

interface Formatted extends Placed {
  readonly format: 'table' | 'json';
}

function factsOf(open: OpenImage, placed: Placed): Record<string, unknown> {
  if (open.isTape) return { contents: 'a tape', ...storeIn(open, placed).facts() };
  const bytes = volumeIn(open.bytes, placed);
  const labelled = labelledPartitions(open.bytes) !== undefined;
  const partitions = fileSystemsOn(open.bytes).map(({ name, number }) => (labelled ? name : number));
  return { contents: describePack(bytes), ...storeOn(bytes)?.facts(), ...(partitions.length > 0 && { partitions }) };
}

function info(image: string, options: Formatted): void {
  const found = withImage(image, (open) => blaming(image, () => factsOf(open, options)));
  const facts = Object.entries({ name: image, ...found }).filter(([, value]) => value !== undefined);
  const labels = facts.map(([key]) => `${key.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`)}: `);
  const width = Math.max(13, ...labels.map(({ length }) => length));
  const lines = facts.map(([, value], index) => labels[index].padEnd(width) + printable(String(value)));
  printLines(options.format === 'json' ? [JSON.stringify(Object.fromEntries(facts), undefined, 2)] : lines);
}

function ls(image: string, path: string, options: Formatted & ListOptions): void {
  reading(image, options, (store) => {
    const { files, heading, rows } = store.list(path, options);
    printLines(options.format === 'json' ? [JSON.stringify(files, undefined, 2)] : table(heading, rows));
    warnOfDamage(image, store);
  });
}

/** Makes the files in /dev by which programs reach a drive under the hosted kernel. */
function mknod(image: string, unit: string, options: Placed & { disk?: string }): void {
  const devices = allNumbers(unit, options.disk);
  let made: string[] = [];
  editing(image, options, (_, bytes) => {
    const volume = openVolume(bytes);
    if (!researchLayoutOf(bytes)) throw new InputError(`the hosted kernel cannot mount ${describePack(bytes)}`);
    volume.setTime(now());
    made = makeDeviceFiles(volume, devices);
  });
  printLines([made.length > 0 ? `made ${made.join(' ')}` : `the device files of ${unit} are there already`]);
}

export function addDiskCommands(disk: Command): void {
  const partitioned = (usage: string, description: string): Command =>
    disk
      .command(usage)
      .description(description)
      .option('--partition <n>', "which of a large pack's partitions: 0 to 7, or a to h (default: 0)", partitionNumber);
  const command = (usage: string, description: string): Command =>
    partitioned(usage, description).addOption(
      new Option('--start <block>', 'where the file system begins, if no known table says')
        .argParser(wholeNumber)
        .conflicts('partition'),
    );
  const format = (): Option =>
    new Option('--format <format>', 'how to print it').choices(['table', 'json']).default('table');
  const diskType = (description: string): Option =>
    new Option('--disk <type>', description).choices(DISK_FORMATS.map(({ name }) => name));
  const text = (description: string): Option => new Option('--text', description);
  const toHost = "of text, take out RT-11's CR and padding (default: byte for byte)";
  command('info <image>', 'say what is on a pack or a tape').addOption(format()).action(info);
  command('ls <image>', "list a directory, or a tape's files")
    .argument('[path]', "on the pack; or the number of a tape's file, to list its records", '/')
    .option('-R, --recursive', "and all below it; or all of a tape's records")
    .option('-a, --all', "with RT-11's empty areas and tentative files")
    .addOption(format())
    .action(ls);
  command('cat <image> <path>', 'print a file').addOption(text(toHost)).action(printFile);
  command('get <image> <path> [host-file]', 'copy a file or a directory out')
    .addOption(text(toHost))
    .addOption(force())
    .action(getFiles);
  command('put <image> <host-file>', 'copy a file or a folder in')
    .argument('[path]', 'on the pack', '/')
    .addOption(text('of text, end the lines as the guest does: CR LF in RT-11 (default: byte for byte)'))
    .addOption(
      new Option('--type <type>', 'which Unix, for a pack that has no kernel on it to tell by').choices([
        'v4',
        'v5',
        'v6',
      ]),
    )
    .option('--force', 'replace a protected RT-11 file')
    .action(putFiles);
  command('rm <image> <path>', 'remove a file or an empty directory')
    .option('--force', 'remove a protected RT-11 file')
    .action((image: string, path: string, flags: EditFlags) => editing(image, flags, (editor) => editor.remove(path)));
  command('mkdir <image> <path>', 'make a directory').action((image: string, path: string, flags: Placed) =>
    editing(image, flags, (editor) => editor.makeDirectory(path)),
  );
  command('mknod <image> <drive>', "make the hosted kernel's files in /dev for a drive, such as rl0 or tm0")
    .addOption(diskType("the drive's type (default: the largest)"))
    .action(mknod);
  partitioned('mkfs <image>', 'make a pack with an empty file system')
    .addOption(new Option('--type <type>', 'which system').choices(FILE_SYSTEM_TYPES).default('v6'))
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
