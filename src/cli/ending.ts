// How a run ends: every step of closing is taken, also when a signal is the cause.
import { constants } from 'node:os';
import { TimedOut } from '../common/errors.ts';
import { setDeadline } from './deadline.ts';
import { report } from './report.ts';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const SIGNALLED = 128;

/** `close` gives what went wrong. */
export function closeOnSignals(close: () => unknown[]): void {
  for (const signal of ENDING_SIGNALS) {
    process.on(signal, () => {
      // No reader is waited for any longer.
      setDeadline(0);
      for (const error of close()) if (!(error instanceof TimedOut)) report(error);
      process.exit(SIGNALLED + constants.signals[signal]);
    });
  }
}

/** From here on a signal ends the process at once. */
export function releaseSignals(): void {
  for (const signal of ENDING_SIGNALS) process.removeAllListeners(signal);
}

/** Takes every step, whichever of them fail, and gives what they threw. */
export function attemptAll(steps: readonly (() => unknown)[]): unknown[] {
  return steps.flatMap((step) => {
    try {
      step();
      return [];
    } catch (error) {
      return [error];
    }
  });
}
