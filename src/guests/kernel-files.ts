// The Unix kernels that a pack holds as files.
import { major, minor } from '../block/buf.ts';
import type { ByteSource } from '../common/bytes.ts';
import { wordAt } from '../common/words.ts';
import type { DiskControllerType } from '../devices/disk/controller.ts';
import { DISK_TYPES } from '../devices/registry.ts';
import type { Unit } from '../devices/unit.ts';
import { A_OUT_HEADER_BYTES, parseSymbols } from '../formats/a-out.ts';
import { type FsLayout, V6 } from '../formats/unix-fs/layout.ts';
import { layoutOf, Volume } from '../formats/unix-fs/volume.ts';

export interface KernelFile {
  readonly name: string;
  /** What a boot program would put at address 0. */
  readonly image: Uint8Array;
  readonly symbols: ReadonlyMap<string, number>;
  /** The addresses of its variables. With separate I and D, its code has the same ones. */
  readonly variables: readonly number[];
}

/** The addresses of the elements of an array of the kernel's, which ends where the next variable begins. */
export function elementsOf({ symbols, variables }: KernelFile, array: string, bytes: number): number[] {
  const start = symbols.get(array) ?? 0;
  const end = variables.reduce((least, value) => (value > start && value < least ? value : least), 0o200000);
  return Array.from({ length: start && Math.floor((end - start) / bytes) }, (_, index) => start + index * bytes);
}

/** Where a strategy routine is in an entry of the block device switch. */
const STRATEGY_OFFSET = 4;
const SWITCH_ENTRY = 8;

/** The files in the root directory that have a buffer cache among their symbols, if the pack has a file system of that layout. */
export function kernelsOn(bytes: ByteSource, layout: FsLayout = V6): KernelFile[] {
  if (layoutOf(bytes) !== layout) return [];
  const volume = new Volume(bytes, layout);
  try {
    return volume.children(volume.lookup('/')).flatMap(({ name, number }) => {
      const inode = volume.inode(number);
      const file = inode.kind === 'file' && inode.size < 0o400000 ? volume.contents(inode) : new Uint8Array();
      const table = parseSymbols(file);
      const symbols = new Map(table.map((symbol) => [symbol.name, symbol.value]));
      const variables = table.flatMap(({ section, value }) => (section === 'data' || section === 'bss' ? value : []));
      const end = A_OUT_HEADER_BYTES + wordAt(file, 2) + wordAt(file, 4);
      return symbols.has('_bfreeli') ? { name, image: file.subarray(A_OUT_HEADER_BYTES, end), symbols, variables } : [];
    });
  } catch {
    // A damaged root has none.
    return [];
  }
}

/** Where Unix's name for a driver is not SIMH's for the device. */
const DRIVER_NAMES: Readonly<Record<string, string>> = { rp: 'hp', rr: 'rp', rq: 'ra' };

/** What the names of a driver's routines and tables begin with. */
export const driverFor = (device: string): string => DRIVER_NAMES[device] ?? device;

/** The controller that a block device of the kernel is on. */
export function controllerOf({ image, symbols }: KernelFile, dev: number): DiskControllerType | undefined {
  const strategy = wordAt(image, (symbols.get('_bdevsw') ?? 0) + major(dev) * SWITCH_ENTRY + STRATEGY_OFFSET);
  return DISK_TYPES.find(({ name }) => symbols.get(`_${driverFor(name)}strat`) === strategy);
}

/** Whether the kernel was built to find its root on that drive. */
export function hasRootOn(file: KernelFile, { device, number }: Unit): boolean {
  const rootdev = wordAt(file.image, file.symbols.get('_rootdev') ?? 0);
  return controllerOf(file, rootdev)?.name === device && minor(rootdev) === number;
}
