// Runs one command on a machine of its own, in such a way that its trace can be laid beside another's.
import type { ByteSource } from '../common/bytes.ts';
import { InputError, quote, RunFailure } from '../common/errors.ts';
import { repliesFor, systemNamed } from '../guests/catalogue.ts';
import { lackOfKernel } from '../inspect/stack.ts';
import { type Story, StoryTeller } from '../inspect/story.ts';
import type { KernelControl } from '../session/kernel-control.ts';
import { mediumFor } from '../session/media-control.ts';
import type { Configuration } from '../session/options.ts';
import { MICROSECOND, SECOND } from '../unibus/clock.ts';
import type { TraceEvent } from '../unibus/trace.ts';
import { ONE_SECOND, ShellSession } from './shell-session.ts';

export interface Trial {
  /** By unit. They are never written. */
  readonly packs: ReadonlyMap<string, ByteSource>;
  readonly bootUnit: string;
  /** If it is one of the catalogue, that says how to get to its shell. */
  readonly system: string;
  readonly command: string;
}

export interface SideRun {
  /** Their times count from when Return was pressed. */
  readonly events: readonly TraceEvent[];
  readonly took: number;
  readonly output: string;
  readonly story: Story | undefined;
  /** It was stopped at a limit, before the shell came back. */
  readonly cutShort: boolean;
}

const LONGEST_COMMAND = 200;
const MOST_EVENTS = 60_000;
const [BOOT_SECONDS, MOST_SECONDS] = [300, 600];
const MOST_OUTPUT = 2000;
const KEY_SECONDS = 0.1;

/** Answers the prompts of a system of the catalogue, or else those of a V6, until there is a shell. */
export function bootToShell(
  { packs, bootUnit, system }: Omit<Trial, 'command'>,
  machine: Configuration,
  probing: KernelControl['probing'],
): ShellSession {
  const { kernel = 'auto', settings, ...options } = machine;
  const session = new ShellSession({ ...options, kernel, packs: [] });
  session.configure({ settings: kernel === 'native' ? {} : settings });
  for (const [unit, image] of packs) session.media.attach(unit, (drive) => mediumFor(drive, unit, image));
  session.kernel.probing = probing;
  session.boot(bootUnit);
  session.limit = BOOT_SECONDS * ONE_SECOND;
  const named = systemNamed(system);
  if (!named) return session.logIn();
  for (const { after, keys, wait = 0 } of repliesFor(named, !session.kernel.unix)) {
    if (after) session.until(after);
    session.wait(wait / 1000);
    session.type(keys);
  }
  session.until('\n');
  session.until('# ');
  return session;
}

function checkCommand(command: string): void {
  if (command.trim() === '') throw new InputError('there is no command to run');
  if (command.length > LONGEST_COMMAND)
    throw new InputError(`a command may be ${LONGEST_COMMAND} characters long at most`);
  const odd = /[^ -~]/.exec(command)?.[0];
  if (odd) throw new InputError(`the command has ${quote(odd)}, which the console cannot type`);
}

/** Boots a machine of its own. Throws an InputError or a RunFailure if that does not come to a shell. */
export function runSide(trial: Trial, machine: Configuration): SideRun {
  checkCommand(trial.command);
  const session = bootToShell(trial, machine, 'on');
  if (!session.kernel.guest) throw new RunFailure(lackOfKernel(session));
  session.type(trial.command).wait(2 + KEY_SECONDS * trial.command.length);
  // On a whole second, every platter and the line clock are where they are on the other machine.
  const began = Math.ceil(session.now / ONE_SECOND) * ONE_SECOND;
  session.run(began - session.now);

  const events: TraceEvent[] = [];
  const teller = new StoryTeller();
  let ended: number | undefined;
  const over = (): boolean => ended !== undefined || events.length >= MOST_EVENTS;
  session.onTrace((heard) => {
    if (over()) return;
    const event = { ...heard, t: heard.t - began };
    events.push(event);
    teller.add(event);
    if (event.type === 'proc.sleep' && event.on === 'a key') ended = event.t;
    if (over()) session.machine.interpreter.requestStop();
  });
  session.type('\r').runner.runUntil(over, Math.round(began * MICROSECOND) + MOST_SECONDS * SECOND);
  const took = ended ?? events.at(-1)?.t ?? 0;
  if (ended !== undefined) session.wait(KEY_SECONDS);
  return {
    events,
    took,
    output: session.rest().slice(0, MOST_OUTPUT),
    story: teller.story,
    cutShort: ended === undefined,
  };
}
