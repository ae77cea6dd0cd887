// The first-fit allocator for core and for swap space. Follows V6's malloc.c.
import { COUNT, record, type State } from '../../common/state.ts';

const RUN = record({ start: ['start', COUNT], end: ['end', COUNT] });

/** Free runs of core or of swap space. A request gets the start of the lowest run that is large enough. */
export class FreeMap {
  /** In order of address, and never adjacent. */
  private readonly runs: { start: number; end: number }[];

  constructor(start: number, end: number) {
    this.runs = [{ start, end }];
  }

  allocate(size: number): number | undefined {
    const index = this.runs.findIndex(({ start, end }) => end - start >= size);
    if (index < 0) return undefined;
    const { start, end } = this.runs[index];
    if (start + size === end) this.runs.splice(index, 1);
    else this.runs[index].start += size;
    return start;
  }

  free(address: number, size: number): void {
    const { runs } = this;
    if (size === 0) return;
    const index = runs.findLastIndex(({ start }) => start < address) + 1;
    const [below, above] = [runs[index - 1], runs[index]];
    const [joinsBelow, joinsAbove] = [below?.end === address, above?.start === address + size];
    const run = { start: joinsBelow ? below.start : address, end: joinsAbove ? above.end : address + size };
    runs.splice(index - Number(joinsBelow), Number(joinsBelow) + Number(joinsAbove), run);
  }

  declareState(state: State): void {
    state.version(1);
    state.list('runs', RUN, this.runs);
  }
}
