import type { Task } from '../../block/host.ts';
import type { Core } from '../core/core.ts';
import { Priority, type Proc } from '../core/proc.ts';

/** Keeps other processes off something while its holder sleeps. Interrupts never take one. */
export class Lock {
  holder: Proc | undefined = undefined;
  private wanted = false;

  constructor(
    private readonly core: Core,
    private readonly what: string,
  ) {}

  /** One sleep, after which the lock may well be held again. */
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

  /** Does nothing unless the running process holds it. */
  release(): void {
    if (this.holder !== this.core.curproc) return;
    this.holder = undefined;
    if (this.wanted) this.core.wakeup(this);
    this.wanted = false;
  }

  *around<Result>(task: Task<Result>, priority?: number): Task<Result> {
    yield* this.acquire(priority);
    try {
      return yield* task;
    } finally {
      this.release();
    }
  }
}
