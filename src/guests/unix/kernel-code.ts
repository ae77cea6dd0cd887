// A real kernel's code, as its file has it: which function lies where, and where each one calls another.
import { octal } from '../../common/words.ts';
import { isSameName, type KernelFile } from './kernel-files.ts';

export interface KernelRoutine {
  /** As the symbol table has it, without the mark of a C name. */
  readonly name: string;
  readonly start: number;
  readonly end: number;
  /** 0 for the base. */
  readonly overlay: number;
  /** For a C function: where its own code begins, after the call that makes its frame. */
  readonly body: number | undefined;
}

/** An instruction that calls or jumps to a known address. */
export interface Site {
  readonly routine: KernelRoutine;
  readonly at: number;
  readonly after: number;
}

const Opcode = { jump: 0o000100, call: 0o004700, callThroughR5: 0o004500 } as const;
const Operand = { immediate: 0o27, absolute: 0o37, relative: 0o67, mask: 0o77 } as const;
/** ADD #N,anything, SUB #N,anything and MUL #N,Rn, each with the mask of its opcode. */
const SIZED = [
  [0o062700, 0o177700],
  [0o162700, 0o177700],
  [0o070027, 0o177077],
] as const;
/** A C function begins by calling one of these. `rsave` takes a word after the call. */
const PROLOGUES: Readonly<Record<string, number>> = { csv: 4, rsave: 6 };
/** These mark the end of the code, and a place within `idle`. */
const NO_ROUTINES = ['_etext', '_waitloc', 'waitloc'];
const WORD = 0o177777;

const hasOperandWord = (operand: number): boolean => operand >= 0o60 || (operand & 0o67) === Operand.immediate;

/** Whether the words before an address are a call, which it would then be the return address of. */
export function followsCall(address: number, codeAt: (address: number) => number): boolean {
  const isCall = (word: number, long: boolean): boolean =>
    (word & ~Operand.mask) === Opcode.call && hasOperandWord(word & Operand.mask) === long;
  return address % 2 === 0 && (isCall(codeAt(address - 4), true) || isCall(codeAt(address - 2), false));
}

export class KernelCode {
  /** By overlay, and then by address. */
  readonly routines: readonly KernelRoutine[];
  /** A function in an overlay is called through a few instructions in the base. This has their addresses. */
  private readonly thunks = new Map<number, KernelRoutine>();

  constructor(readonly file: KernelFile) {
    const { symbols, overlayStart } = file.executable;
    const labels = symbols
      .filter(({ isCode, name }) => isCode && !NO_ROUTINES.includes(name))
      .map(({ name, value, overlay }) => ({ name, start: value, overlay: value < overlayStart ? 0 : overlay }))
      .sort((a, b) => a.overlay - b.overlay || a.start - b.start)
      .filter((label, index, all) => label.start !== all[index - 1]?.start || label.overlay !== all[index - 1].overlay);
    const prologues = new Map(
      labels.map(({ name, start }) => [start, Object.hasOwn(PROLOGUES, name) ? PROLOGUES[name] : 0]),
    );
    this.routines = labels.map(({ name, start, overlay }, index) => {
      const next = labels[index + 1];
      const length = prologues.get(this.targetOf(start, overlay, [Opcode.callThroughR5]) ?? -1);
      const end = next?.overlay === overlay ? next.start : overlay > 0 ? overlayStart + 0o20000 : this.endOfBase(start);
      return { name: name.replace(/^[_~]/, ''), start, end, overlay, body: length ? start + length : undefined };
    });
    for (const routine of this.routines)
      if (routine.overlay > 0) this.thunks.set(file.addressOf(routine.name), routine);
  }

  /** The C function of that name, or else the routine in assembly language. */
  named(name: string): KernelRoutine | undefined {
    const all = this.routines.filter((routine) => isSameName(name, routine.name));
    return all.find(({ body }) => body !== undefined) ?? all[0];
  }

  /** The one that an address lies in, while that overlay is mapped. */
  at(address: number, overlay = 0): KernelRoutine | undefined {
    const { routines } = this;
    const wanted = address < this.file.executable.overlayStart ? 0 : overlay;
    let [low, high] = [0, routines.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((routines[middle].overlay - wanted || routines[middle].start - address) <= 0) low = middle + 1;
      else high = middle;
    }
    const found = routines[low - 1];
    return found?.overlay === wanted && address < found.end ? found : undefined;
  }

  /** The one that a call of this address runs. */
  calledBy(address: number, overlay = 0): KernelRoutine | undefined {
    const found = this.thunks.get(address) ?? this.at(address, overlay);
    return this.thunks.has(address) || found?.start === address ? found : undefined;
  }

  /** The one that is called by name just before a return address. */
  calleeBefore(address: number, overlay: number): KernelRoutine | undefined {
    const target = this.targetOf(address - 4, overlay, [Opcode.call]);
    return target === undefined ? undefined : this.calledBy(target, overlay);
  }

  /** Each call of `name`, or jump to it, in these functions or in all. */
  sitesOf(name: string, within?: readonly string[]): Site[] {
    const callee = this.named(name);
    const callers = within?.flatMap((each) => this.named(each) ?? []) ?? this.routines;
    const sites: Site[] = [];
    for (const routine of callee ? callers : []) {
      for (let at = routine.start; at < routine.end; at += 2) {
        const target = this.targetOf(at, routine.overlay, [Opcode.call, Opcode.jump]);
        if (target !== undefined && this.calledBy(target, routine.overlay) === callee)
          sites.push({ routine, at, after: at + 4 });
      }
    }
    return sites;
  }

  /** Whether the function refers to this address. */
  mentions(name: string, address: number): boolean {
    return this.anyWordOf(name, (word, at) => word === address || ((word + at + 2) & WORD) === address);
  }

  /** Whether the function adds, subtracts or multiplies by this constant, as it would to go through an array of that size. */
  stepsBy(name: string, bytes: number): boolean {
    const takesSize = (word: number): boolean => SIZED.some(([opcode, mask]) => (word & mask) === opcode);
    return this.anyWordOf(name, (word, _at, before) => word === bytes && takesSize(before));
  }

  /** The overlay that is mapped, or 0. `word` reads the kernel's data. */
  mappedOverlay(word: (address: number) => number): number {
    const variable = this.file.addressOf('_ovno');
    return variable ? word(variable) : 0;
  }

  /** "bread+42" */
  describe(address: number, overlay: number): string {
    const routine = this.at(address, overlay);
    return routine ? `${routine.name}+${octal(address - routine.start, 1)}` : octal(address);
  }

  private anyWordOf(name: string, test: (word: number, at: number, before: number) => boolean): boolean {
    const { start = 0, end = 0, overlay } = this.named(name) ?? {};
    const { codeAt } = this.file.executable;
    for (let at = start; at < end; at += 2) if (test(codeAt(at, overlay), at, codeAt(at - 2, overlay))) return true;
    return false;
  }

  private targetOf(at: number, overlay: number, opcodes: readonly number[]): number | undefined {
    const { codeAt } = this.file.executable;
    const word = codeAt(at, overlay);
    if (!opcodes.includes(word & ~Operand.mask)) return undefined;
    if ((word & Operand.mask) === Operand.absolute) return codeAt(at + 2, overlay);
    return (word & Operand.mask) === Operand.relative ? (codeAt(at + 2, overlay) + at + 4) & WORD : undefined;
  }

  /** The last routine has no symbol after it. It ends where the code gives way to zeros. */
  private endOfBase(start: number): number {
    const { codeAt } = this.file.executable;
    let end = start;
    while (codeAt(end) !== 0 || codeAt(end + 2) !== 0 || codeAt(end + 4) !== 0) end += 2;
    return end;
  }
}
