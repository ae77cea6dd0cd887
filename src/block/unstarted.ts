// Notices a task that is made and never run, which is all that a missing `yield*` leaves behind.
import { quote } from '../common/errors.ts';
import type { Task } from './host.ts';
import { MissingYield } from './rules.ts';

/** So many tasks that have not been run can only come from a loop that lacks a `yield*`. */
const MOST_UNSTARTED = 1_000_000;

/** How many tasks of one name have not been run, and which process made the latest. */
interface Tally {
  count: number;
  process: string;
}

export class UnstartedTasks {
  /** A watched task is running. The tasks that it makes are the block layer's own, and need no watching. */
  running = false;
  private readonly tallies = new Map<string, Tally>();

  watch<Result>(name: string, process: string, task: Task<Result>): Task<Result> {
    if (this.running) return task;
    let tally = this.tallies.get(name);
    if (!tally) {
      tally = { count: 0, process };
      this.tallies.set(name, tally);
    }
    tally.process = process;
    if (++tally.count > MOST_UNSTARTED) this.check();
    return new WatchedTask(this, tally, task);
  }

  /** Throws a MissingYield if a task has not been run. With `by`, only that process's tasks count. */
  check(by?: string): void {
    for (const [name, { count, process }] of this.tallies) {
      if (count > 0 && process === (by ?? process)) throw new MissingYield(name, `process ${quote(process)}`);
    }
  }
}

/** It takes itself off its tally when it is first run. A generator in its place would make a cache hit much slower. */
class WatchedTask<Result> implements Task<Result> {
  constructor(
    private readonly watcher: UnstartedTasks,
    private tally: Tally | undefined,
    private readonly task: Task<Result>,
  ) {}

  next(): IteratorResult<unknown, Result> {
    if (this.tally) this.tally.count--;
    this.tally = undefined;
    this.watcher.running = true;
    try {
      return this.task.next();
    } finally {
      this.watcher.running = false;
    }
  }

  return(value: Result): IteratorResult<unknown, Result> {
    return this.task.return(value);
  }

  throw(error: unknown): IteratorResult<unknown, Result> {
    return this.task.throw(error);
  }

  [Symbol.iterator](): this {
    return this;
  }
}
