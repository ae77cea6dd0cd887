// Finds the code that is to be translated together with a hot instruction, and cuts it into basic blocks.
import type { TranslationContext } from './frame.ts';
import { type Translation, translate } from './instruction.ts';
import { Operands } from './operands.ts';

const MOST_INSTRUCTIONS = 200;
/** A region stops where another begins, but only once it is this long: moving between regions costs time. */
const FEWEST_INSTRUCTIONS = 12;
/** A call or jump is inlined if its target is straight code that returns within this many instructions. */
const LONGEST_INLINED = 12;

export interface BasicBlock {
  readonly start: number;
  /** Only the last instruction's transfer is compiled. An earlier one leads to inlined code, which follows it here. */
  readonly instructions: readonly Translation[];
  /** The address to which an inlined routine is expected to return. */
  readonly returnsTo: number | undefined;
}

/** What the finder needs to know of memory, the profile and the cache. */
export interface CodeSource {
  /** Negative if reading the word would fault or have a side effect. */
  wordAt(address: number): number;
  /** Whether this instruction is known to have run. One that has not, such as a word after a call, may be data. */
  hasRun(address: number): boolean;
  /** Whether it has been seen to use the I/O page. */
  reachesDevice(address: number): boolean;
  /** Whether a probe is there, so that the instruction is the interpreter's. */
  isProbed(address: number): boolean;
  /** Whether another region can be entered here. */
  isCovered(address: number): boolean;
}

/** A finder caches what it reads, so discard it before memory changes. */
export class RegionFinder {
  /** The start of every block that this finder has put in a region. */
  private readonly taken = new Set<number>();
  /** By a routine's address: its instructions, or none if it cannot be inlined. */
  private readonly inlined = new Map<number, readonly Translation[]>();

  constructor(
    private readonly context: TranslationContext,
    private readonly source: CodeSource,
  ) {}

  /**
   * The blocks of a new region, by address. Empty if the instruction at `origin` has a region or cannot be translated.
   */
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
        const following: Translation | undefined = next.transfer ? undefined : found.get(next.operands.pc);
        // A branch back to `start` stays in this block even if it begins another, so that a polling loop is one block.
        next = starts.has(next.operands.pc) && following?.transfer?.target !== start ? undefined : following;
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
    const { wordAt, reachesDevice, isProbed } = this.source;
    if (address & 1 || isProbed(address)) return undefined;
    return translate(new Operands(this.context, address, wordAt, reachesDevice(address)));
  }

  /** Translates from `start` to the next control transfer, into `found`. Adds its successors to `starts`. */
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

  /** The code to inline after an instruction. Only JMP and JSR have any; they are the transfers with no extra time. */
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
