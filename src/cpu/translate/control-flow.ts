// Lays out basic blocks in WebAssembly's nested blocks and loops, so that any can jump to any without a goto.
//
// Each backward jump makes a loop. A jump from outside into the middle of a loop sets `Local.targetBlock` and goes to
// the loop's head, where a branch table sends it on. The function is entered in the same way.
import { Local } from './frame.ts';
import { block, br, brTable, type Code, get, type Label, loop, set, subtract, when } from './wasm.ts';

export class ControlFlow {
  /** By block: the last block of the loop that starts there, or negative if none does. */
  private readonly loopEnds: number[];
  /** By block: a label just before it, outside any loop that it starts. */
  private readonly before: Label[];
  /** By block: the label of the loop that it starts. */
  private readonly heads: Label[];

  /** `successors` lists where each block can go. */
  constructor(successors: readonly (readonly number[])[]) {
    const ends = successors.map(() => -1);
    for (const [from, targets] of successors.entries()) for (const to of targets) if (to <= from) ends[to] = from;
    // Loops must nest, so extend each to cover any loop that begins inside it.
    for (let head = ends.length - 1; head >= 0; head--) {
      for (let inner = head + 1; inner <= ends[head]; inner++) ends[head] = Math.max(ends[head], ends[inner]);
    }
    this.loopEnds = ends;
    this.before = ends.map(() => ({}));
    this.heads = ends.map(() => ({}));
  }

  /** A jump between blocks. `isLast` says that nothing more of block `from` follows, so it may fall through. */
  jump(from: number, to: number, isLast: boolean): Code {
    if (to <= from) return br(this.heads[to]);
    for (let head = from + 1; head < to; head++) {
      if (this.loopEnds[head] >= to) return [set(Local.targetBlock, to + 1), br(this.before[head])];
    }
    return isLast && to === from + 1 ? [] : br(this.before[to]);
  }

  assemble(bodies: readonly Code[]): Code {
    return this.level(bodies, 0, bodies.length - 1, false);
  }

  /** Lays out blocks `first` to `last`, behind a branch table. Each inner loop is a level of its own. */
  private level(bodies: readonly Code[], first: number, last: number, inLoop: boolean): Code {
    const opening: Label = {};
    const table: Label[] = [];
    const items: { label: Label; code: Code }[] = [];
    for (let index = first; index <= last; ) {
      const end = inLoop && index === first ? -1 : this.loopEnds[index];
      const label = index === first ? opening : this.before[index];
      const code =
        end < 0
          ? [set(Local.targetBlock, 0), bodies[index]]
          : loop(this.heads[index], this.level(bodies, index, end, true));
      items.push({ label, code });
      for (const next = Math.max(end, index) + 1; index < next; index++) table.push(label);
    }
    const targetBlock = get(Local.targetBlock);
    const sendOn = brTable(subtract(targetBlock, first + 1), table);
    const start: Code = items.length === 1 ? [] : inLoop ? when(targetBlock, sendOn) : sendOn;
    return items.reduce<Code>((earlier, { label, code }) => [block(label, earlier), code], start);
  }
}
