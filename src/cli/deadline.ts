// The end of the wall time that --timeout allows. Whatever waits for another process asks here, so none waits for ever.
import { TimedOut } from '../common/errors.ts';

const RETRY_MS = 2;

let limit: { readonly seconds: number; readonly at: number } | undefined;

export function setDeadline(seconds: number): void {
  limit = { seconds, at: performance.now() + seconds * 1000 };
}

export const hasDeadline = (): boolean => limit !== undefined;

/** At least 1. Undefined if there is no limit. */
export const millisecondsLeft = (): number | undefined =>
  limit && Math.max(1, Math.ceil(limit.at - performance.now()) + 1);

export const timedOut = (): TimedOut => new TimedOut(`timed out after ${limit?.seconds} s`);

export function checkDeadline(graceMilliseconds = 0): void {
  if (limit && performance.now() >= limit.at + graceMilliseconds) throw timedOut();
}

/** Blocks for a moment before a read or write is tried again, unless the time is up. */
export function waitToRetry(graceMilliseconds = 0): void {
  checkDeadline(graceMilliseconds);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
}
