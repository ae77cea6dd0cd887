// A sleep lock. V6 makes each of its locks from two flags, such as ILOCK and IWANT, with sleep and wakeup.
import type { Task } from '../../block/host.ts';
import type { Core } from '../core/core.ts';
import { type KernelThread, Priority } from '../core/thread.ts';

/** Keeps other processes away from something while its holder sleeps. An interrupt handler never takes one. */
export class Lock {
  holder: KernelThread | undefined = undefined;
  private wanted = false;

  constructor(
    private readonly core: Core,
    private readonly what: string,
  ) {}

  /** Sleeps once, until the lock is released. Another process may have taken it again before this one runs. */
  *sleep(priority: number = Priority.inode): Task {
    this.wanted = true;
    yield* this.core.sleep(this, priority, `${this.what}, locked by process ${this.holder?.pid}`);
  }

  *untilFree(priority?: number): Task {
    while (this.holder) yield* this.sleep(priority);
  }

  *acquire(priority?: number): Task {
    yield* this.untilFree(priority);
    this.holder = this.core.curproc;
  }

  /** Releases the lock if the running process holds it, and otherwise does nothing. */
  release(): void {
    if (this.holder !== this.core.curproc) return;
    this.holder = undefined;
    if (this.wanted) this.core.wakeup(this);
    this.wanted = false;
  }

  /** Runs `task` with the lock held, and releases it however the task ends. */
  *whileHolding<Result>(task: Task<Result>, priority?: number): Task<Result> {
    yield* this.acquire(priority);
    try {
      return yield* task;
    } finally {
      this.release();
    }
  }
}
