// Finds the code that is to be translated together with a hot instruction, and cuts it into basic blocks.
import type { TranslationContext } from './frame.ts';
import { type Translation, translate } from './instruction.ts';
import { Operands } from './operands.ts';

const MOST_INSTRUCTIONS = 200;
/** A region stops where another begins, but not until it has this many: each change of region costs time. */
const FEWEST_INSTRUCTIONS = 12;
/** A call or a jump to straight code that returns within this many instructions takes a copy of it along. */
const LONGEST_INLINED = 12;

export interface BasicBlock {
  readonly start: number;
  /** Only the last one's transfer counts. The others' lead to the instruction after them here. */
  readonly instructions: readonly Translation[];
  /** Where a copied routine is expected to come back to. */
  readonly returnsTo: number | undefined;
}

export interface CodeSource {
  /** Negative if it cannot simply be read. */
  wordAt(address: number): number;
  /** Whether the interpreter has met this instruction. What follows a call may be data. */
  hasRun(address: number): boolean;
  /** Whether it has been seen to use the I/O page. */
  reachesDevice(address: number): boolean;
  /** Whether another region can be entered here. */
  isCovered(address: number): boolean;
}

/** Good for as long as memory does not change. */
export class RegionFinder {
  /** Where the blocks of all of its regions begin. */
  private readonly taken = new Set<number>();
  /** By the address of the routine; empty if it is not one to copy. */
  private readonly inlined = new Map<number, readonly Translation[]>();

  constructor(
    private readonly context: TranslationContext,
    private readonly source: CodeSource,
  ) {}

  /** In order of address. There are none if the instruction at `origin` has a region, or cannot be translated. */
  blocksFrom(origin: number): BasicBlock[] {
    if (this.isCovered(origin)) return [];
    const found = new Map<number, Translation>();
    const starts = new Set([origin]);
    // The set grows as it is walked, so nearer code comes first.
    for (const start of starts) this.follow(start, found, starts);
    const blocks: BasicBlock[] = [];
    for (const start of [...starts].sort((a, b) => a - b)) {
      const instructions: Translation[] = [];
      for (let next = found.get(start); next; ) {
        instructions.push(next);
        next = next.transfer || starts.has(next.operands.pc) ? undefined : found.get(next.operands.pc);
      }
      const last = instructions.at(-1);
      if (!last) continue;
      const copy = this.inlinedFor(last);
      const returnsTo = copy.length > 0 && last.transfer?.isCall ? last.operands.pc : undefined;
      blocks.push({ start, instructions: instructions.concat(copy), returnsTo });
      this.taken.add(start);
    }
    return blocks;
  }

  private isCovered(address: number): boolean {
    return this.taken.has(address) || this.source.isCovered(address);
  }

  private at(address: number): Translation | undefined {
    const { wordAt, reachesDevice } = this.source;
    return address & 1 ? undefined : translate(new Operands(this.context, address, wordAt, reachesDevice(address)));
  }

  private follow(start: number, found: Map<number, Translation>, starts: Set<number>): void {
    const { hasRun } = this.source;
    for (let address = start; found.size < MOST_INSTRUCTIONS; ) {
      if (found.has(address)) starts.add(address);
      if (found.has(address) || (found.size >= FEWEST_INSTRUCTIONS && this.isCovered(address))) return;
      const instruction = this.at(address);
      if (!instruction) return;
      found.set(address, instruction);
      address = instruction.operands.pc;
      if (!instruction.transfer) continue;
      const { target, condition, isCall } = instruction.transfer;
      if (target !== undefined && !isCall && hasRun(target) && this.inlinedFor(instruction).length === 0)
        starts.add(target);
      if ((condition !== undefined || isCall) && hasRun(address)) starts.add(address);
      return;
    }
  }

  /** Only JMP and JSR take a copy, and only they add no time by going. */
  private inlinedFor({ transfer }: Translation): readonly Translation[] {
    if (transfer?.target === undefined || transfer.time !== undefined) return [];
    const copy = this.inlined.get(transfer.target) ?? this.inlineFrom(transfer.target);
    this.inlined.set(transfer.target, copy);
    return copy;
  }

  private inlineFrom(start: number): Translation[] {
    const copy: Translation[] = [];
    for (let next = this.at(start); next && copy.length < LONGEST_INLINED; next = this.at(next.operands.pc)) {
      copy.push(next);
      if (next.transfer) return next.transfer.target === undefined ? copy : [];
    }
    return [];
  }
}
