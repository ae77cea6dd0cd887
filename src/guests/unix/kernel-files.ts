// The Unix kernels that a pack holds as files.
import { major, minor } from '../../block/buf.ts';
import type { ByteSource } from '../../common/bytes.ts';
import { wordAt } from '../../common/words.ts';
import type { Unit } from '../../devices/unit.ts';
import { type KernelExecutable, parseKernel } from '../../formats/kernel-a-out.ts';
import { filesIn } from '../../formats/unix-fs/recognise.ts';
import { readOrEmpty } from '../../formats/unix-fs/stored-files.ts';

/** Before 2.11BSD a symbol has eight characters, and the first marks it as C's. */
const SHORT_NAME = 7;
/** A kernel's file is between these sizes. */
const [SMALLEST, LARGEST] = [0o20000, 0o1000000];
const ADDRESSES = 0o200000;

/** Where a strategy routine is in an entry of the block device switch, and how long V6's entries are. */
export const STRATEGY_OFFSET = 4;
const V6_SWITCH_ENTRY = 8;

export class KernelFile {
  private readonly addresses: ReadonlyMap<string, number>;

  constructor(
    readonly folder: string,
    readonly name: string,
    readonly executable: KernelExecutable,
  ) {
    this.addresses = new Map(executable.symbols.map((symbol) => [symbol.name, symbol.value]));
  }

  get path(): string {
    return `${this.folder}/${this.name}`;
  }

  /** Of a C variable or function, by its name in the source. It is 0 if there is none. */
  addressOf(name: string): number {
    return this.addresses.get(`_${name}`) ?? this.addresses.get(`_${name.slice(0, SHORT_NAME)}`) ?? 0;
  }

  /** The addresses of the elements of an array, which ends where the next variable begins. */
  elementsOf(array: string, bytes: number): number[] {
    const start = this.addressOf(array);
    if (start === 0) return [];
    const end = this.executable.symbols.reduce(
      (least, { value, isCode }) => (!isCode && value > start && value < least ? value : least),
      ADDRESSES,
    );
    return Array.from({ length: Math.floor((end - start) / bytes) }, (_, index) => start + index * bytes);
  }
}

/** Whether a name from the source could be the one that a symbol table has, which may have been cut short. */
export const isSameName = (whole: string, inTable: string): boolean =>
  whole === inTable || (inTable.length === SHORT_NAME && whole.startsWith(inTable));

/** The files in these folders that have a buffer cache among their symbols. The root is ''. */
export function kernelsOn(bytes: ByteSource, folders: readonly string[] = ['']): KernelFile[] {
  return folders.flatMap((folder) =>
    filesIn(bytes, folder).flatMap((stored) => {
      const mayBe = stored.size > SMALLEST && stored.size < LARGEST;
      const executable = mayBe ? parseKernel(readOrEmpty(stored)) : undefined;
      const file = executable && new KernelFile(folder, stored.name, executable);
      return file?.addressOf('bfreelist') ? file : [];
    }),
  );
}

/** Where Unix's name for a driver is not SIMH's for the device. */
const DRIVER_NAMES: Readonly<Record<string, readonly string[]>> = { rp: ['hp', 'xp'], rr: ['rp'], rq: ['ra'] };

/** What the names of the routines and tables of a device's driver may begin with. */
export const driversFor = (device: string): readonly string[] => DRIVER_NAMES[device] ?? [device];

/** Whether a kernel of V6 or before was built to find its root on that drive. */
export function hasRootOn(file: KernelFile, { device, number }: Unit): boolean {
  const { image } = file.executable;
  const rootdev = wordAt(image, file.addressOf('rootdev'));
  const strategy = wordAt(image, file.addressOf('bdevsw') + major(rootdev) * V6_SWITCH_ENTRY + STRATEGY_OFFSET);
  const isDriver = (driver: string): boolean => strategy !== 0 && file.addressOf(`${driver}strategy`) === strategy;
  return driversFor(device).some(isDriver) && minor(rootdev) === number;
}
