// The Unix kernels that a pack holds as files.
import { BLOCK_BYTES } from '../common/bytes.ts';
import { wordAt } from '../common/words.ts';
import { A_OUT_HEADER_BYTES, parseSymbols } from '../formats/a-out.ts';
import { PACK_BLOCKS } from '../formats/pack-image.ts';
import { V6 } from '../formats/unix-fs/layout.ts';
import { layoutOf, Volume } from '../formats/unix-fs/volume.ts';

export interface KernelFile {
  readonly name: string;
  /** What a boot program would put at address 0. */
  readonly image: Uint8Array;
  readonly symbols: ReadonlyMap<string, number>;
}

/** Where a strategy routine is in an entry of the block device switch. */
const STRATEGY_OFFSET = 4;
const SWITCH_ENTRY = 8;

/** The files in the root directory of a V5 or V6 pack that have a buffer cache among their symbols. */
export function kernelsOn(bytes: Uint8Array): KernelFile[] {
  if (layoutOf(bytes) !== V6) return [];
  const volume = new Volume(bytes, V6);
  try {
    return volume.children(volume.lookup('/')).flatMap(({ name, number }) => {
      const inode = volume.inode(number);
      const file = inode.kind === 'file' && inode.size < 0o400000 ? volume.contents(inode) : new Uint8Array();
      const symbols = new Map(parseSymbols(file).map((symbol) => [symbol.name, symbol.value]));
      const end = A_OUT_HEADER_BYTES + wordAt(file, 2) + wordAt(file, 4);
      return symbols.has('_bfreeli') ? { name, image: file.subarray(A_OUT_HEADER_BYTES, end), symbols } : [];
    });
  } catch {
    // A damaged root has none.
    return [];
  }
}

/** Whether the kernel was built to find its root on that RK drive. */
export function hasRootOn({ image, symbols }: KernelFile, unit: number): boolean {
  const rootdev = wordAt(image, symbols.get('_rootdev') ?? 0);
  const strategy = wordAt(image, (symbols.get('_bdevsw') ?? 0) + (rootdev >> 8) * SWITCH_ENTRY + STRATEGY_OFFSET);
  return strategy === symbols.get('_rkstrat') && (rootdev & 0o377) === unit;
}

/** Blank, or left over from a super-block, as on the V6 packs as they were distributed. */
export function lacksBootProgram(bytes: Uint8Array): boolean {
  const block = bytes.subarray(0, BLOCK_BYTES);
  if (block.every((byte) => byte === 0)) return true;
  const { isize, fsize, nfree, ninode } = V6.superBlock.read(block);
  return (
    layoutOf(bytes) === V6 &&
    isize < 0o400 &&
    isize < fsize &&
    fsize <= PACK_BLOCKS &&
    Math.max(nfree, ninode) <= V6.freeInChain
  );
}
