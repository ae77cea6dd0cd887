// What a file on a tape seems to be, going by its first records.
import { BLOCK_BYTES, type ByteSource, hasText, isBlank } from '../../common/bytes.ts';
import { textOfBytes } from '../../common/text.ts';
import { wordAt } from '../../common/words.ts';
import { parseAOutHeader } from '../a-out.ts';
import { packContents } from '../pack-image.ts';
import { fromBlock } from '../partitions.ts';
import { nameOfWords } from '../rt11/names.ts';
import { isRt11 } from '../rt11/volume.ts';
import { isText } from '../text.ts';
import { layoutOf } from '../unix-fs/recognise.ts';
import { unlessDamaged } from '../unix-fs/stored-files.ts';
import { Volume } from '../unix-fs/volume.ts';

/** A program whose boot block has no header begins with a NOP. */
const NOP = 0o240;
const Dump = { firstType: 1, magicAt: 18, magics: [60011, 60012] } as const;
const Tar = { sumAt: 148, sumEnd: 156 } as const;
const CPIO_MAGIC = 0o70707;
const DOS_LABEL_BYTES = 14;
const ANSI_LABEL_BYTES = 80;
/** File systems are looked for in so many of a file's first blocks. */
const BLOCKS_SEARCHED = 20_000;

function isTar(header: Uint8Array): boolean {
  const stated = Number.parseInt(textOfBytes(header.subarray(Tar.sumAt, Tar.sumEnd)), 8);
  return stated === header.reduce((sum, byte, at) => sum + (at >= Tar.sumAt && at < Tar.sumEnd ? 0o40 : byte), 0);
}

const hasRoot = (volume: Volume): boolean =>
  unlessDamaged(() => volume.find('/.')?.number === volume.layout.root, false);

/** V6 was distributed as one tape file: boot programs, and then images of disks. */
function fileSystemsIn(bytes: ByteSource): string[] {
  // A copy of a tape may lack the end of its last record.
  const file = packContents(bytes, Math.ceil(bytes.length / BLOCK_BYTES) * BLOCK_BYTES);
  const starts = new Map<string, number[]>();
  for (let block = 0; block < Math.min(file.length / BLOCK_BYTES, BLOCKS_SEARCHED); block++) {
    const rest = fromBlock(file, block);
    const layout = layoutOf(rest);
    const volume = layout && new Volume(rest, layout);
    if (!volume || !hasRoot(volume)) continue;
    starts.set(layout.title, [...(starts.get(layout.title) ?? []), block]);
    block += volume.length / BLOCK_BYTES - 1;
  }
  return Array.from(starts, ([title, blocks]) =>
    blocks.length > 1
      ? `${title} file systems at blocks ${blocks.join(', ')}`
      : `a ${title} file system at block ${blocks[0]}`,
  );
}

/** `records` are the first few of `file`. Only a tape's first file can be booted. */
export function contentsOf(file: ByteSource, records: readonly Uint8Array[], isFirst: boolean): string | undefined {
  const [first] = records;
  const block = file.subarray(0, BLOCK_BYTES);
  const labels = records
    .filter((record) => record.length >= ANSI_LABEL_BYTES)
    .map((record) => textOfBytes(record.subarray(0, 21)));
  const label = labels.find((text) => /^(HDR|EOF|EOV)1/.test(text));
  if (label) return `ANSI labels ${label.startsWith('HDR') ? 'before' : 'after'} ${label.slice(4).replaceAll(' ', '')}`;
  if (labels[0]?.startsWith('VOL1')) return 'an ANSI volume label';
  if (first.length === DOS_LABEL_BYTES)
    return `a DOS-11 file, ${nameOfWords([0, 2, 4].map((at) => wordAt(first, at)))}`;
  if (block.length === BLOCK_BYTES && isTar(block)) return 'a tar archive';
  if (wordAt(block, 0) === Dump.firstType && Dump.magics.some((magic) => magic === wordAt(block, Dump.magicAt)))
    return 'a dump of a file system';
  if (wordAt(block, 0) === CPIO_MAGIC || hasText(block, 0, '070707')) return 'a cpio archive';
  if (isRt11(file)) return 'an RT-11 volume';
  const isProgram = parseAOutHeader(block) !== undefined;
  const boots = isFirst && first.length === BLOCK_BYTES && (isProgram || wordAt(block, 0) === NOP);
  const parts = [...(boots ? ['a boot program'] : []), ...fileSystemsIn(file)];
  if (parts.length > 0) return parts.join('; ');
  if (isProgram) return 'a program';
  if (isText(block.subarray(0, block.findLastIndex((byte) => byte !== 0) + 1))) return 'text';
  return isBlank(file) ? 'zeros' : undefined;
}
