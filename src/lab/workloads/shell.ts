// Shell commands, on the starter pack or on a pack of the user's.
import { Meter, type Readings } from '../measures.ts';
import { boot, type Job, type RunContext, rootFor, untilQuiet } from './setup.ts';

/** The time includes that of typing each command, at 50 keys a second. */
export function shell({ point, commands = [] }: Job, context: RunContext): Readings {
  const session = boot(point, context, [context.image ?? rootFor(point, context).bytes]);
  const meter = new Meter(session.now, () => true);
  session.onTrace(meter.add);
  for (const line of commands) session.command(line);
  meter.stop(session.now);
  untilQuiet(session);
  return meter.readings();
}
