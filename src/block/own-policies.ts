// A user's own replacement and read-ahead policies, wrapped so that a wrong answer is a named error and can do no harm.
import { quote, RunFailure } from '../common/errors.ts';
import { B_BUSY, B_DELWRI, type Buf } from './buf.ts';
import type { ReadAheadPolicy } from './policies.ts';
import type { FreeBuffers, Replacement } from './replacement.ts';
import { supervisorOf } from './supervisor.ts';

const LONGEST_PLAN = 256;

/** A buffer as a policy sees it. Its fields cannot be changed, but a policy may add fields of its own. */
export class BufferView {
  readonly #buf: Buf;

  constructor(buf: Buf) {
    this.#buf = buf;
  }

  /** @internal */
  static bufOf(view: unknown): Buf | undefined {
    return view instanceof BufferView ? view.#buf : undefined;
  }

  get name(): string {
    return this.#buf.name;
  }

  get b_dev(): number {
    return this.#buf.b_dev;
  }

  get b_blkno(): number {
    return this.#buf.b_blkno;
  }

  get b_lblkno(): number {
    return this.#buf.b_lblkno;
  }

  get b_flags(): number {
    return this.#buf.b_flags;
  }

  get dirty(): boolean {
    return (this.#buf.b_flags & B_DELWRI) !== 0;
  }
}

/** A replacement policy as a user writes it. `free` is an array. */
export type OwnReplacement = Replacement<BufferView, readonly BufferView[]>;

/** A wrong answer, for a message. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'some other object' : String(value);
}

/** An array that is filled only when more is asked of it than its length and its ends, which cost nothing. */
function lazyArray(free: FreeBuffers, viewOf: (bp: Buf) => BufferView): readonly BufferView[] {
  const items: BufferView[] = [];
  let isFilled = false;
  const filled = (): BufferView[] => {
    if (!isFilled) for (const bp of free) items.push(viewOf(bp));
    isFilled = true;
    return items;
  };
  const at = (index: number): BufferView | undefined =>
    !isFilled && (index === 0 || index === -1) ? viewOf(free.at(index) as Buf) : filled().at(index);
  return new Proxy(items, {
    get: (_, key) => {
      if (key === 'at') return at;
      if (!isFilled && key === 'length') return free.length;
      if (!isFilled && (key === '0' || key === String(free.length - 1))) return at(key === '0' ? 0 : -1);
      const member: unknown = Reflect.get(filled(), key);
      return typeof member === 'function' && key !== 'constructor' ? member.bind(items) : member;
    },
    set: (_, key, value) => Reflect.set(filled(), key, value),
    has: (_, key) => Reflect.has(filled(), key),
    ownKeys: () => Reflect.ownKeys(filled()),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(filled(), key),
  });
}

export function checkedReplacement(own: OwnReplacement, buffers: readonly Buf[]): Replacement {
  const supervisor = supervisorOf(own);
  const views = new Map(buffers.map((bp) => [bp, new BufferView(bp)]));
  const viewOf = (bp: Buf): BufferView => views.get(bp) as BufferView;
  return {
    name: own.name,
    victim: (free, wanted) =>
      supervisor.call(() => {
        const choice = own.victim(lazyArray(free, viewOf), wanted);
        const bp = BufferView.bufOf(choice);
        if (bp && views.has(bp) && !(bp.b_flags & B_BUSY)) return bp;
        const given = bp ? `${bp.name}, which is busy` : describeValue(choice);
        throw new RunFailure(`victim of ${quote(own.name)} must return one of the free buffers, and returned ${given}`);
      }),
    found: own.found && ((bp) => supervisor.call(() => own.found?.(viewOf(bp)))),
    filled: own.filled && ((bp, evicted) => supervisor.call(() => own.filled?.(viewOf(bp), evicted))),
  };
}

export function checkedReadAhead(own: ReadAheadPolicy): ReadAheadPolicy {
  const supervisor = supervisorOf(own);
  const wrong = (fault: string): RunFailure =>
    new RunFailure(
      `plan of ${quote(own.name)} must return a list of at most ${LONGEST_PLAN} block numbers, and ${fault}`,
    );
  return {
    name: own.name,
    plan: (read) =>
      supervisor.call(() => {
        const blocks: unknown = own.plan(read);
        if (!Array.isArray(blocks)) throw wrong(`returned ${describeValue(blocks)}`);
        if (blocks.length > LONGEST_PLAN) throw wrong(`returned ${blocks.length}`);
        const bad = blocks.findIndex((block) => !Number.isSafeInteger(block));
        if (bad >= 0) throw wrong(`one of them is ${describeValue(blocks[bad])}`);
        return blocks.filter((block) => block >= 0 && block !== read.block);
      }),
  };
}
