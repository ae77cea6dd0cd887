// The report of who waits for what, when no process can ever run again.
import { RunFailure } from '../common/errors.ts';
import { B_BUSY, Buf, describeBuf } from './buf.ts';

export interface Sleeper {
  readonly pid: number;
  readonly name: string;
  readonly channel: object | undefined;
  readonly waitMessage: string;
}

/** "buffer 3 (dev 0/0, block 7), held by process 2" */
export function describeWait({ pid, channel, waitMessage }: Sleeper): string {
  if (!(channel instanceof Buf)) return waitMessage;
  const owner = channel.b_flags & B_BUSY ? channel.b_proc?.pid : undefined;
  const held = owner === undefined || owner === pid ? '' : `, held by process ${owner}`;
  return `${describeBuf(channel)} in ${waitMessage}${held}`;
}

/** Every process sleeps, and nothing is going to wake one. */
export class Deadlock extends RunFailure {
  override readonly name: string = 'Deadlock';

  constructor(sleepers: readonly Sleeper[]) {
    const waits = sleepers.map((each) => `process ${each.pid} (${each.name}) waits for ${describeWait(each)}`);
    super(`deadlock: ${waits.join('; ')}`);
  }
}
