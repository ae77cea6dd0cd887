// Tells why processes of model-kernel.ts are left asleep, once nothing else can happen.
import { B_BUSY, B_DONE, Buf } from '../../block/buf.ts';
import type { Sleeper as KernelSleeper } from '../../block/deadlock.ts';
import { FreeList } from '../../block/lists.ts';
import { describeChannel } from './narrated-layer.ts';
import { capitalised, type Trial } from './trial.ts';

export interface Sleeper extends KernelSleeper {
  /** The line at which it went to sleep. */
  readonly line: number | undefined;
  /** The bufs whose transfers ended between its last waking and that sleep, and the line that each interrupted. */
  readonly interruptions: ReadonlyMap<Buf, number>;
}

/** The line at which it was interrupted by the end of a transfer that it went on to sleep for. */
function raceLine({ channel, interruptions }: Sleeper): number | undefined {
  return channel instanceof Buf ? interruptions.get(channel) : [...interruptions.values()].at(-1);
}

/** What it sleeps for, if that has come about already. */
function happened(sleeper: Sleeper, anyFree: boolean): string | undefined {
  const { channel, pid, waitMessage } = sleeper;
  if (!(channel instanceof Buf)) return channel instanceof FreeList && anyFree ? 'a buffer is free' : undefined;
  if (!(channel.b_flags & B_BUSY)) return 'that has been released';
  const forTransfer = channel.b_proc?.pid === pid && waitMessage !== 'getblk' && raceLine(sleeper);
  return forTransfer && channel.b_flags & B_DONE ? 'its transfer is over' : undefined;
}

function cause(sleeper: Sleeper, hasHappened: boolean): string {
  const { channel, pid } = sleeper;
  const line = raceLine(sleeper);
  if (line && (hasHappened || !(channel instanceof Buf)))
    return `The disk interrupted at line ${line}, after the process had looked and before it was asleep, so the wakeup was lost`;
  if (hasHappened)
    return 'Whoever brings that about must call wakeup on the same channel, and must know that somebody waits';
  if (channel instanceof Buf && channel.b_proc?.pid === pid)
    return 'It took that itself and has not released it, and no transfer is under way, so it waits for itself';
  if (channel instanceof Buf) return 'The process that took that has not released it, and no transfer is under way';
  return 'The disk is idle and no other process can run, so nothing is left to wake it';
}

/** Tells of a process that should have been woken, if there is one, and not of those that only wait behind it. */
export function failAsleep(trial: Trial, sleepers: readonly Sleeper[], anyFree: boolean): never {
  const sleeper = sleepers.find((each) => happened(each, anyFree)) ?? sleepers[0];
  const { name, channel, line } = sleeper;
  const although = happened(sleeper, anyFree);
  const where = `on ${describeChannel(channel)}${line ? `, at line ${line}` : ''}`;
  const asleep = `${capitalised(name)} sleeps for ever ${where}${although ? `, although ${although}` : ''}`;
  return trial.fail('is never woken', `${asleep}. ${cause(sleeper, although !== undefined)}.`, { actor: name, line });
}
