// The real assembler at work on V6's root pack, with the time split as Ritchie and Thompson split it.
import { InputError, RunFailure } from '../../common/errors.ts';
import { USER } from '../../cpu/status.ts';
import { openVolume } from '../../formats/identify.ts';
import { packContents } from '../../formats/pack-image.ts';
import { MICROSECOND, SECOND } from '../../unibus/clock.ts';
import type { Readings } from '../measures.ts';
import type { ASSEMBLED, Point } from '../parameters.ts';
import { boot, NEEDS_V6, type RunContext, rootFor } from './setup.ts';
import { Watch } from './watch.ts';

/** Where each program's source is on V6's source pack. */
const SOURCES: Readonly<Record<(typeof ASSEMBLED)[number], readonly [directory: string, names: RegExp]>> = {
  as: ['as', /^as2.\.s$/],
  bas: ['s1', /^bas\.s$/],
  roff: ['s7', /^roff.\.s$/],
  dc: ['s1', /^dc.\.s$/],
};

/** The processor's mode is looked at this often. It is no fraction of a tick or of a sector. */
const SAMPLE = 137 * MICROSECOND;

export function assembly(point: Point, context: RunContext): Readings {
  if (!context.v6Sources) throw new InputError(NEEDS_V6);
  const sources = openVolume(packContents(context.v6Sources));
  const [directory, names] = SOURCES[point.program as keyof typeof SOURCES];
  const files = sources.children(sources.lookup(directory)).filter(({ name }) => names.test(name));
  const text = Uint8Array.from(
    files
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap(({ number }) => [...sources.contents(sources.inode(number))]),
  );
  const root = rootFor(point, context, true);
  root.writeFile('/source.s', text);

  const session = boot(point, context, [root.bytes]);
  const { machine, runner } = session;
  const { clock } = machine.bus;
  const { advance } = runner;
  const watch = new Watch(session);
  session.type('as source.s\r').until('\n');
  const [began, waitedBefore] = [clock.now, machine.interpreter.waited];
  let inUserMode = 0;
  runner.advance = (deadline, steps) => {
    for (;;) {
      const before = clock.now;
      const end = advance(Math.min(deadline, before + SAMPLE), steps);
      if (machine.cpu.mode === USER) inUserMode += clock.now - before;
      if (end !== 'deadline' || clock.now >= deadline) return end;
    }
  };
  const complaints = session.untilPrompt().trim();
  watch.check();
  if (complaints) throw new RunFailure(`the assembler says: ${complaints.slice(0, 60)}`);
  const elapsed = clock.now - began;
  const lines = text.filter((byte) => byte === 0o12).length;
  const [user, diskWait] = [inUserMode, machine.interpreter.waited - waitedBefore].map(
    (time) => (100 * time) / elapsed,
  );
  return {
    lines,
    seconds: elapsed / SECOND,
    rate: (lines * SECOND) / elapsed,
    user,
    system: 100 - user - diskWait,
    diskWait,
  };
}
