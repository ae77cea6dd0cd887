// Puts the machine where a snapshot or a recording has it. There are three ways, each tried if the one before fails:
// replay its inputs exactly; give them again at about their times, and see that every file comes about; take its packs.

import { InputError, quote, RunFailure, TimedOut } from '../../common/errors.ts';
import { bytesOfText } from '../../common/text.ts';
import { checksumOf, chunksOf } from '../../media/chunks.ts';
import { Medium } from '../../media/medium.ts';
import type { ModuleText } from '../../modules/user-module.ts';
import { SECOND } from '../../unibus/clock.ts';
import type { Job } from '../job.ts';
import type { KernelControl } from '../kernel-control.ts';
import { digestOf, memoryOf } from './checkpoint.ts';
import { Drift, inSeconds } from './history.ts';
import { keepsFilesOf, type Saved, savedPacks, syncedState } from './saved.ts';
import { fastForward, muted, type TravelParts } from './travel.ts';

interface Parts extends TravelParts {
  readonly kernel: KernelControl;
  readonly media: { leaveAll(): void };
}

/** `remark` says why it is not exact, and what the user has in its place. */
export type Opened =
  | { readonly how: 'exactly' }
  | {
      readonly how: 'nearly' | 'packs only';
      readonly remark: string;
      /** The user's code that it was made with, which has not been run. */
      readonly module?: ModuleText;
    };

/** A release that is slower than the one that saved is given this much longer, and this share of the replayed time. */
const LEEWAY = { time: 2 * SECOND, share: 0.25, looks: 20 } as const;

function* replayExactly(parts: Parts, saved: Saved, toPlay: boolean): Job {
  const { history, machine, console } = parts;
  const { checkpoints, inputs, from, end, console: savedConsole } = saved.run();
  let playing = false;
  history.adopt(toPlay ? checkpoints.slice(0, 1) : checkpoints, inputs, {
    time: end.time,
    saved,
    reached: () => {
      const same =
        history.now === end.time &&
        digestOf(machine) === end.digest &&
        checksumOf(chunksOf(memoryOf(machine), checkpoints.at(-1)?.memory)) === end.memory;
      if (!same) throw new Drift(end.time);
      if (playing) console.say(`End of the recording, at ${inSeconds(end.time)}`);
    },
  });
  console.transcript.keep(savedConsole.transcript);
  machine.bus.trace.seenUntil = Number.POSITIVE_INFINITY;
  const time = toPlay ? from : end.time;
  // Inputs at a recording's first moment are played with it.
  if (!toPlay || time > history.now) yield* fastForward(parts, { time, instructions: Number.POSITIVE_INFINITY });
  machine.bus.trace.seenUntil = -1;
  playing = true;
  if (!toPlay) console.restore(savedConsole);
}

function* runTo({ history, machine }: Parts, time: number): Job {
  while (history.now < time) {
    const deadline = Math.min(time, history.now + SECOND);
    if (history.advance(deadline, Number.POSITIVE_INFINITY) === 'stalled') machine.bus.clock.skipTo(time);
    yield;
  }
}

/** False if some file of the saved packs does not come about. */
function* replayNearly(parts: Parts, saved: Saved): Job<boolean> {
  const { history, machine, kernel, console } = parts;
  const { checkpoints, inputs, end, console: savedConsole } = saved.run();
  const [base] = checkpoints.slice(-1);
  history.restart(base);
  console.transcript.keep(savedConsole.transcript);
  machine.bus.trace.seenUntil = Number.POSITIVE_INFINITY;
  for (const { time, input } of inputs.slice(base.inputs)) {
    yield* runTo(parts, time);
    try {
      history.input(input);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    yield;
  }

  // Version 1 does not say what its hosted kernel had still to write, so there is nothing to hold the files to.
  const unknown = kernel.unix && [...saved.packs.values()].every(({ unwritten }) => !unwritten);
  const hasAllFiles = (): boolean => {
    const now = savedPacks(parts);
    return [...saved.packs].every(([unit, wanted]) => keepsFilesOf(now.get(unit), wanted));
  };
  const leeway = LEEWAY.time + LEEWAY.share * (end.time - base.time);
  yield* runTo(parts, unknown ? end.time + Math.round(leeway) : end.time);
  for (let look = 1; !unknown && !hasAllFiles(); look++) {
    if (look > LEEWAY.looks) return false;
    yield* runTo(parts, end.time + Math.round((leeway * look) / LEEWAY.looks));
  }
  machine.bus.trace.seenUntil = -1;
  // Whatever has been printed beyond what the user had seen is shown at the next run.
  const { printed } = machine.console;
  const seen = Math.min(printed, savedConsole.transcript.first + savedConsole.transcript.text.length);
  const pending = [...bytesOfText(console.transcript.part(seen, printed).text)];
  console.restore({ ...savedConsole, transcript: console.transcript.part(0, seen), pending });
  return true;
}

/** Why an attempt has failed. State that another release wrote can go wrong in any way at all. */
function reasonFor(error: unknown): string {
  if (error instanceof TimedOut) throw error;
  if (error instanceof Drift) return `it runs differently in this release, by ${inSeconds(error.time)}`;
  return error instanceof InputError || error instanceof RunFailure
    ? error.message
    : 'its state is not one that this release can run';
}

/** A module that the file was made with, and that the user has not asked for. */
function unknownModule({ kernel }: Parts, saved: Saved): ModuleText | undefined {
  const { checkpoints, inputs } = saved.run();
  const modules = [
    ...checkpoints.flatMap(({ kernel: { settings, image } }) => [settings.module, image?.settings.module]),
    ...inputs.map(({ input }) =>
      'module' in input ? input.module : 'settings' in input ? input.settings.module : undefined,
    ),
  ];
  return modules.find((module) => module && !kernel.allowed(module));
}

function* tryEachWay(parts: Parts, saved: Saved, toPlay: boolean): Job<Opened> {
  const { history, machine, console } = parts;
  let failure: unknown;
  let module: ModuleText | undefined;
  try {
    module = unknownModule(parts, saved);
    if (module)
      throw new InputError(`it was made with the module ${quote(module.name)}, and opening a file runs no code`);
    yield* replayExactly(parts, saved, toPlay);
    return { how: 'exactly' };
  } catch (error) {
    failure = error;
  }
  const reason = `it cannot be resumed exactly: ${reasonFor(failure)}`;
  try {
    if (failure instanceof Drift && !toPlay && (yield* replayNearly(parts, saved)))
      return { how: 'nearly', remark: `${reason}. It goes on from as near as can be` };
  } catch (error) {
    if (error instanceof TimedOut) throw error;
  }
  machine.cpu.reset();
  history.forget();
  console.transcript.keep({ first: machine.console.printed, text: '', replaced: [] });
  for (const [unit, pack] of saved.packs) machine.attach(unit, new Medium(syncedState(pack)));
  return { how: 'packs only', module, remark: `${reason}. Its packs are in the drives, to boot or to export` };
}

/** A snapshot is restored, and so is a recording's end unless it is `toPlay`. The machine's own packs are given up first. */
export function* openSaved(parts: Parts, saved: Saved, toPlay: boolean): Job<Opened> {
  parts.media.leaveAll();
  return yield* muted(parts, 'replaced', () => tryEachWay(parts, saved, toPlay));
}
