// What the block layer needs from the kernel around it, and from a driver below it.
import type { Buf } from './buf.ts';
import type { BlockEvents } from './events.ts';

/** Kernel code that may sleep. Call it with `yield*`. What it yields is the scheduler's business. */
export type Task<Result = void> = Generator<unknown, Result, void>;

/** The priority of a wait for a disk. Being negative, it is not cut short by a signal. */
export const PRIBIO = -50;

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

export interface BlockProcess {
  readonly pid: number;
  /** Where a failed transfer is reported. Nothing in the block layer clears it. */
  u_error: number;
}

export interface BlockHost {
  /** Buffers and processes' data lie in this. */
  readonly memory: { readonly bytes: Uint8Array; writeBytes(address: number, bytes: Uint8Array): void };
  /** The process that is running. */
  readonly curproc: BlockProcess;
  /** Gives up the processor until a `wakeup` on the channel. What was awaited may be gone again by then. */
  sleep(channel: object, priority: number, message: string): Task;
  /** Makes every sleeper on the channel ready to run. */
  wakeup(channel: object): void;
  /** Holds disk interrupts off, other than during a sleep, and gives the level for `splx` to restore. */
  splbio(): number;
  splx(level: number): void;
  /** Lets the time pass that a piece of work takes. Interrupts that are not held off arrive during it. */
  charge(work: BlockWork): void;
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
