// The `disk check` command, and its `--repair`.

import { basename, dirname, join } from 'node:path';
import { blaming, InputError } from '../common/errors.ts';
import { counted } from '../common/text.ts';
import { extensionFor, stemOf } from '../devices/images.ts';
import type { FileStore } from '../formats/files/file-store.ts';
import { openVolume } from '../formats/identify.ts';
import { type CheckReport, checkFileSystem, damageOn } from '../formats/unix-fs/check.ts';
import { repair } from '../formats/unix-fs/repair.ts';
import { type OpenImage, type Placed, partOf, storeIn, withImage } from './disk-image.ts';
import { parseImageName } from './image-name.ts';
import { printLines } from './output.ts';
import { writeOutputFile } from './output-file.ts';
import { editPackFile } from './pack-editing.ts';
import { Status } from './report.ts';

export interface CheckOptions extends Placed {
  readonly format: 'table' | 'json';
  readonly repair?: boolean;
  readonly inPlace?: boolean;
  readonly output?: string;
  readonly force?: boolean;
}

interface Examined {
  readonly system: FileStore['system'];
  readonly report: CheckReport;
  /** A copy of the pack, if it is to be repaired. */
  readonly toRepair: Uint8Array | undefined;
}

interface Repaired {
  readonly repairs: readonly string[];
  readonly written: string;
  readonly after: CheckReport;
}

function describe(
  { files, directories, usedBlocks, freeBlocks, problems }: CheckReport,
  system: FileStore['system'],
): string[] {
  const summary = {
    Unix: `${files} files, ${directories} directories, ${usedBlocks} blocks used, ${freeBlocks} free`,
    'RT-11': `${counted(files, 'file')}, ${usedBlocks} blocks used, ${freeBlocks} free`,
    tape: `${counted(files, 'file')}, ${counted(usedBlocks, 'record')}`,
  }[system];
  const verdict = problems.length === 0 ? 'no problems' : counted(problems.length, 'problem');
  return [...problems.map(({ severity, text }) => `${severity}: ${text}`), `${summary}; ${verdict}`];
}

/** Beside the image, or beside the archive that it is in. */
function repairedName(image: string, pack: Uint8Array): string {
  const { file, member } = parseImageName(image);
  const inner = member === undefined ? '' : `.${stemOf(member).replace(/[^\w.-]+/g, '_')}`;
  return join(dirname(file), `${stemOf(basename(file))}${inner}.repaired.${extensionFor(pack.length)}`);
}

function repairPack(image: string, bytes: Uint8Array, options: CheckOptions): Repaired {
  const { inPlace, output, force } = options;
  const written = inPlace ? image : (output ?? repairedName(image, bytes));
  const mend = (pack: Uint8Array): Repaired => ({
    repairs: repair(openVolume(partOf(pack, options))),
    written,
    after: checkFileSystem(openVolume(partOf(pack, options))),
  });
  if (inPlace) return editPackFile(image, mend);
  const repaired = blaming(image, () => mend(bytes));
  // An earlier copy is a pack that may have been worked on since, so it too needs --force.
  writeOutputFile(written, bytes, { force });
  return repaired;
}

export function checkPack(image: string, options: CheckOptions): void {
  if (!options.repair && (options.inPlace || options.output !== undefined))
    throw new InputError('--in-place and --output go with --repair');
  const examine = (open: OpenImage): Examined => {
    const store = storeIn(open, options);
    const report = store.check();
    const wanted = options.repair && (report.problems.length > 0 || options.output !== undefined);
    if (wanted && store.system !== 'Unix') throw new InputError('only a Unix file system can be repaired');
    return { system: store.system, report, toRepair: wanted ? open.bytes.subarray(0, open.bytes.length) : undefined };
  };
  const { system, report, toRepair } = withImage(image, (open) => blaming(image, () => examine(open)), {
    asInput: !options.inPlace,
  });
  const repaired = toRepair && repairPack(image, toRepair, options);
  const lines = describe(report, system);
  if (repaired) {
    const where = options.inPlace
      ? `${image} is repaired:`
      : `${image} is left as it was. The repaired copy is ${repaired.written}:`;
    lines.push(...repaired.repairs.map((text) => `repair: ${text}`), where, ...describe(repaired.after, system));
  }
  printLines(
    options.format === 'json' ? [JSON.stringify({ name: image, ...report, ...repaired }, undefined, 2)] : lines,
  );
  if ((repaired?.after ?? report).problems.length > 0) process.exitCode = Status.runFailed;
}

/** What to tell the user of a pack whose damage can cost files. */
export function repairOffer(path: string, bytes: Uint8Array): string | undefined {
  const damage = damageOn(bytes);
  const name = /^[\w./-]+$/.test(path) ? path : JSON.stringify(path);
  return (
    damage &&
    `${basename(path)} is damaged, and a new file may spoil an old one: ${damage}. To mend it: pdp11-lab disk check --repair --in-place ${name}`
  );
}
