// Finds out which Unix kernel is in memory, by comparing its code with that of the kernel files on the disks.

import { printable } from '../../common/text.ts';
import { KERNEL_DATA } from '../../cpu/cpu.ts';
import { MODE_SPACE_SHIFT } from '../../cpu/mmu.ts';
import { KERNEL } from '../../cpu/status.ts';
import type { Machine } from '../../machine/machine.ts';
import type { Medium } from '../../media/medium.ts';
import { EDITIONS } from './editions.ts';
import { KernelCode } from './kernel-code.ts';
import { type KernelFile, kernelsOn } from './kernel-files.ts';
import { readerOf, type WordReader } from './kernel-memory.ts';
import { NativeUnix } from './native-unix.ts';
import { Structures } from './structures.ts';

/** The root, and the folders in which people link a new kernel. */
const FOLDERS = ['', '/usr/sys', '/usr/sys/conf', '/tmp'];
/** A few words of a running kernel may have been patched. A rebuilt one differs in hundreds. */
const MOST_PATCHES = 4;
/** While the words at these addresses stay the same, so does the kernel. All have code in every edition. */
const SAMPLED = [0o20010, 0o21020, 0o22030, 0o23040, 0o24050, 0o25060, 0o26070, 0o27100];
/** A kernel that is starting may have its code in place before it has mapped these pages of its data. */
const DATA_PAGES = [0, 0o60000];

/** What is known of the system in memory. Where `unix` is absent, `lack` says why. */
export interface Recognition {
  readonly unix?: NativeUnix;
  readonly code?: KernelCode;
  readonly lack?: string;
}

const NOT_MAPPED: Recognition = { lack: 'No Unix kernel is running: memory management is off.' };

/** The addresses at which memory differs from the file's C functions, up to one more than is allowed. */
function differences({ file, routines }: KernelCode, inMemory: WordReader): number[] {
  const found: number[] = [];
  for (const { start, end } of routines.filter(({ body, overlay }) => body !== undefined && overlay === 0)) {
    for (let at = start; at < end && found.length <= MOST_PATCHES; at += 2)
      if (inMemory(at) !== file.executable.codeAt(at)) found.push(at);
  }
  return found;
}

export class Recogniser {
  private readonly inMemory: WordReader;
  private readonly files = new WeakMap<Medium, { revision: number; kernels: KernelFile[] }>();
  private readonly codes = new WeakMap<KernelFile, KernelCode>();
  private sample: readonly number[] = [];
  /** Where memory differs from the files that are nearly right. A boot program may still be loading one of them. */
  private differing: readonly number[] = [];
  private known: Recognition = NOT_MAPPED;

  constructor(private readonly machine: Machine) {
    this.inMemory = readerOf(machine, KERNEL << MODE_SPACE_SHIFT);
  }

  /** It is quick unless the code in memory has changed. */
  get running(): Recognition {
    if (!this.machine.cpu.mmu.relocating) this.forget();
    else if (this.takeSample().some((value, index) => value !== this.sample[index])) {
      this.known = this.recognise();
      this.sample = this.takeSample();
    }
    return this.known;
  }

  /** The kernels on all of the disks. */
  get candidates(): KernelFile[] {
    return this.machine.drives.flatMap(({ medium }) => {
      if (!medium) return [];
      const { revision } = medium;
      const read = this.files.get(medium);
      const kernels = read?.revision === revision ? read.kernels : kernelsOn(medium, FOLDERS);
      this.files.set(medium, { revision, kernels });
      return kernels;
    });
  }

  /** Makes the next `running` look again. */
  forget(): void {
    this.sample = [];
    this.known = NOT_MAPPED;
  }

  private codeOf(file: KernelFile): KernelCode {
    const code = this.codes.get(file) ?? new KernelCode(file);
    this.codes.set(file, code);
    return code;
  }

  private takeSample(): number[] {
    const { mmu } = this.machine.cpu;
    const pages = DATA_PAGES.map((page) => mmu.locate(KERNEL_DATA | page) ?? -1);
    return [...pages, ...[...SAMPLED, ...this.differing].map(this.inMemory)];
  }

  private recognise(): Recognition {
    const { candidates, inMemory } = this;
    const isAlike = ({ executable }: KernelFile): boolean =>
      SAMPLED.filter((address) => executable.codeAt(address) !== inMemory(address)).length <= 1;
    const alike = candidates
      .filter(isAlike)
      .map((file) => ({ code: this.codeOf(file), differing: differences(this.codeOf(file), inMemory) }));
    const [best] = alike.sort((a, b) => a.differing.length - b.differing.length);
    this.differing = best?.differing.length > MOST_PATCHES ? alike.flatMap(({ differing }) => differing) : [];
    if (!best || best.differing.length > MOST_PATCHES) {
      const paths = printable(candidates.map(({ path }) => path).join(', '));
      return {
        lack: paths
          ? `The running kernel has no symbols: its code is not that of ${paths}, so it is stripped or its file has been replaced.`
          : 'The running system has no symbols: it is not Unix, or its kernel file is stripped or on no disk.',
      };
    }
    const { code } = best;
    const path = printable(code.file.path);
    const edition = EDITIONS.find(({ knownBy }) => knownBy.every((name) => code.named(name)));
    if (!edition)
      return { code, lack: `${path} is a Unix whose structures are not known, so only its functions can be named.` };
    const misfit = Structures.misfit(code, edition);
    if (misfit)
      return {
        code,
        lack: `${path} is like ${edition.name}, but its ${misfit} is another, so only its functions can be named.`,
      };
    return { code, unix: new NativeUnix(this.machine, code, edition) };
  }
}
