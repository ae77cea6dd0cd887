// What the block layer needs from the kernel around it, and from a driver below it.
import type { BlockProcess, Buf } from './buf.ts';
import type { BlockEvents } from './events.ts';

/**
 * Kernel code that may sleep. It is a generator, so call it with `yield*`, and read that as an ordinary call. Only the
 * scheduler looks at the values that it yields.
 */
export type Task<Result = void> = Generator<unknown, Result, void>;

/** The priority of a sleep for a disk. A signal cannot interrupt a sleep at a negative priority. */
export const PRIBIO = -50;

/** The pieces of the block layer's work that take emulated time. See `charge`. */
export const BLOCK_WORK = [
  'getblk',
  'incore',
  'bread',
  'breada',
  'bwrite',
  'bdwrite',
  'brelse',
  'bflush',
  'clrbuf',
  'biowait',
  'biodone',
  'physio',
] as const;
export type BlockWork = (typeof BLOCK_WORK)[number];

export interface BlockHost {
  /** Physical memory, which holds both the buffers and the processes' data. */
  readonly memory: { readonly bytes: Uint8Array; writeBytes(address: number, bytes: Uint8Array): void };
  /** The process that is running. */
  readonly curproc: BlockProcess;
  /**
   * Gives up the processor until a `wakeup` on the channel, which is any object that both sides agree on. Other
   * processes may run first, so the caller must test again whatever it waited for.
   */
  sleep(channel: object, priority: number, message: string): Task;
  /** Makes every sleeper on the channel ready to run. */
  wakeup(channel: object): void;
  /** Holds disk interrupts off, except during a sleep. Returns the old priority level, for `splx` to restore. */
  splbio(): number;
  splx(level: number): void;
  /** Lets the time pass that a piece of work takes. Interrupts that are not held off arrive during it. */
  charge(work: BlockWork): void;
  /** A host may have this, to notice a task that is made and never run because its `yield*` is missing. */
  watch?<Result>(name: string, task: Task<Result>): Task<Result>;
  /** `emit` is called only while `active`. */
  readonly trace: {
    readonly active: boolean;
    emit<Type extends keyof BlockEvents>(type: Type, fields: BlockEvents[Type]): void;
  };
}

export type Strategy = (bp: Buf) => void;
/** Lowers b_bcount to what the driver can take at once. */
export type Minphys = (bp: Buf) => void;

export interface Driver {
  /** Starts or queues the transfer, and never sleeps. The driver calls biodone once, from here or from an interrupt. */
  strategy(bp: Buf): void;
  /** For NetBSD's physio. Without it, pieces are cut to MAXPHYS. */
  minphys?(bp: Buf): void;
  /** For DragonFly's physread and physwrite: the most bytes in one transfer. Without it, MAXPHYS. */
  readonly maxIoSize?: number;
  /** B_TAPE, or nothing. */
  readonly flags?: number;
}
