// The machine's past: every input, and checkpoints to replay them from. It keeps within a bound by thinning the
// checkpoints, most where they are oldest, and at last by forgetting the beginning.
import { CHUNK_BYTES, type Chunk } from '../../media/chunks.ts';
import type { ChunkMap } from '../../media/contents.ts';
import type { Input } from '../inputs.ts';
import type { Checkpoint, Position } from './checkpoint.ts';

export const LIMITS = { checkpoints: 200, checkpointBytes: 48 * 2 ** 20, inputBytes: 48 * 2 ** 20 };

export interface TimedInput extends Position {
  readonly input: Input;
  /** Of the machine as the input found it. */
  readonly digest: number;
  /** Where it left the machine, if it took time, as syncing the hosted kernel does. */
  readonly end: Position | undefined;
}

/** A large image is mostly zeros or stays in its file, and attaching one must not push out all of the past. */
const HEAVIEST_PACK = 12 * 2 ** 20;

/** About how many bytes it takes to keep an input. A pack's image may come to be held for its sake alone. */
function weightOf(input: Input): number {
  const pack = input.type === 'attach' && input.pack ? Math.min(input.pack.base.image.length, HEAVIEST_PACK) : 0;
  return 200 + pack + ('file' in input ? input.file.length : 'keys' in input ? input.keys.length : 0);
}

/** Adds `by` to the count of the item's users, and returns the new count. */
function countUsers<Item>(users: Map<Item, number>, item: Item, by: number): number {
  const count = (users.get(item) ?? 0) + by;
  if (count > 0) users.set(item, count);
  else users.delete(item);
  return count;
}

export class Journal {
  /** In order of time. */
  readonly checkpoints: Checkpoint[] = [];
  /** It is neither thinned nor forgotten. */
  pinned: Checkpoint | undefined = undefined;
  private inputs: TimedInput[] = [];
  private forgotten = 0;
  private inputBytes = 0;
  /** How many checkpoints have each state of a pack. Most share it with the one before, so its chunks are counted once. */
  private readonly packUsers = new Map<ChunkMap, number>();
  /** How many memories and states of packs have each chunk. */
  private readonly users = new Map<Chunk, number>();

  get inputCount(): number {
    return this.forgotten + this.inputs.length;
  }

  get bytes(): number {
    return this.users.size * CHUNK_BYTES + this.inputBytes;
  }

  inputAt(number: number): TimedInput | undefined {
    return this.inputs[number - this.forgotten];
  }

  inputsBetween(first: number, end: number): TimedInput[] {
    return this.inputs.slice(first - this.forgotten, end - this.forgotten);
  }

  /** The latest from which that moment can be reached; or else the first. */
  before(time: number, inputs: number = Number.POSITIVE_INFINITY): Checkpoint {
    return this.checkpoints.findLast((each) => each.time <= time && each.inputs <= inputs) ?? this.checkpoints[0];
  }

  log(timed: TimedInput): void {
    this.inputs.push(timed);
    this.inputBytes += weightOf(timed.input);
  }

  add(checkpoint: Checkpoint): void {
    const { checkpoints, users } = this;
    const index =
      checkpoints.findLastIndex(({ time, inputs }) => time <= checkpoint.time && inputs <= checkpoint.inputs) + 1;
    checkpoints.splice(index, 0, checkpoint);
    this.count(checkpoint, 1);
    // The packs need their own changes anyway, so thinning could not free those.
    const needed = [...checkpoint.packs.values()].reduce((sum, { changes }) => sum + changes.size, 0);
    while (checkpoints.length > LIMITS.checkpoints || (users.size - needed) * CHUNK_BYTES > LIMITS.checkpointBytes) {
      if (!this.thin(checkpoint)) break;
    }
    while (this.inputBytes > LIMITS.inputBytes && checkpoints[0] !== checkpoint && checkpoints[0] !== this.pinned) {
      this.remove(0);
      const dropped = this.inputs.splice(0, checkpoints[0].inputs - this.forgotten);
      this.forgotten += dropped.length;
      for (const { input } of dropped) this.inputBytes -= weightOf(input);
    }
  }

  /** Forgets all that comes after a moment at which so many inputs had been made. */
  cut(time: number, inputs: number): void {
    const { checkpoints } = this;
    const kept = checkpoints.indexOf(this.before(time, inputs)) + 1;
    while (checkpoints.length > kept) this.remove(checkpoints.length - 1);
    for (const { input } of this.inputs.splice(inputs - this.forgotten)) this.inputBytes -= weightOf(input);
  }

  /** Removes the checkpoint whose loss leaves the smallest gap for its distance from the one that is in use. */
  private thin(here: Checkpoint): boolean {
    const { checkpoints } = this;
    const distance = (a: Position, b: Position): number => Math.abs(a.time - b.time) + 1;
    let best = { index: 0, loss: Number.POSITIVE_INFINITY };
    for (let index = 1; index < checkpoints.length - 1; index++) {
      const each = checkpoints[index];
      const loss = distance(checkpoints[index - 1], checkpoints[index + 1]) / distance(each, here);
      if (loss < best.loss && each !== here && each !== this.pinned) best = { index, loss };
    }
    if (best.index > 0) this.remove(best.index);
    return best.index > 0;
  }

  private remove(index: number): void {
    this.count(this.checkpoints.splice(index, 1)[0], -1);
  }

  private count({ memory, packs, kernel }: Checkpoint, by: 1 | -1): void {
    const held: Iterable<Chunk>[] = [memory, ...(kernel.image?.ramDisks ?? [])];
    for (const { changes } of packs.values()) {
      const firstOrLast = countUsers(this.packUsers, changes, by) === Math.max(by, 0);
      if (firstOrLast) held.push(changes.values());
    }
    for (const chunks of held) for (const chunk of chunks) countUsers(this.users, chunk, by);
  }
}
