// Puts the machine where a snapshot or a recording has it. There are three ways, each tried if the one before fails:
// replay its inputs exactly; give them again at about their times, and see that every file comes about; take its packs.
import { InputError, RunFailure, TimedOut } from '../../common/errors.ts';
import { bytesOfText } from '../../common/text.ts';
import { Pack } from '../../devices/pack.ts';
import { hasAllFilesOf } from '../../formats/unix-fs/compare.ts';
import { checksumOf, chunksOf } from '../../media/chunks.ts';
import { SECOND } from '../../unibus/clock.ts';
import type { Monitor } from '../monitor.ts';
import { digestOf, memoryOf } from './checkpoint.ts';
import { type Run, type Saved, savedPacks, syncedImage } from './saved.ts';
import { Drift, inSeconds } from './time-machine.ts';
import { hurry } from './travel.ts';

export { readSaved } from './read-saved.ts';

/** `remark` says why it is not exact, and what the user has in its place. */
export type Opened = { readonly how: 'exactly' } | { readonly how: 'nearly' | 'packs only'; readonly remark: string };

/** A release that is slower than the one that saved is given this much longer, and this share of the replayed time. */
const LEEWAY = { time: 2 * SECOND, share: 0.25, looks: 20 } as const;

async function replayExactly(monitor: Monitor, saved: Saved, toPlay: boolean): Promise<void> {
  const { timeMachine, machine, transcript } = monitor;
  const { checkpoints, inputs, from, end, console } = saved.run();
  let playing = false;
  timeMachine.adopt(toPlay ? checkpoints.slice(0, 1) : checkpoints, inputs, {
    time: end.time,
    saved,
    reached: () => {
      const same =
        timeMachine.now === end.time &&
        digestOf(machine) === end.digest &&
        checksumOf(chunksOf(memoryOf(machine), checkpoints.at(-1)?.memory)) === end.memory;
      if (!same) throw new Drift(end.time);
      if (playing) monitor.say(`End of the recording, at ${inSeconds(end.time)}`);
    },
  });
  transcript.keep(console.transcript);
  machine.bus.trace.seenUntil = Number.POSITIVE_INFINITY;
  const time = toPlay ? from : end.time;
  // Inputs at a recording's first moment are played with it.
  if (!toPlay || time > timeMachine.now) await hurry(monitor, { time, instructions: Number.POSITIVE_INFINITY });
  machine.bus.trace.seenUntil = -1;
  playing = true;
  if (toPlay) return;
  transcript.keep(console.transcript);
  resumeConsole(monitor, console, console.unheard);
}

/** `unheard` is what the guest has printed and the user has not seen, which comes with the next run. */
function resumeConsole(monitor: Monitor, { paste, replies }: Run['console'], unheard: Iterable<number>): void {
  for (const byte of unheard) monitor.unheard.push(byte);
  monitor.typist.paste(bytesOfText(paste));
  monitor.typist.replies = replies;
}

async function runTo(monitor: Monitor, time: number): Promise<void> {
  const { timeMachine, machine } = monitor;
  while (timeMachine.now < time) {
    const deadline = Math.min(time, timeMachine.now + SECOND);
    if (timeMachine.advance(deadline, Number.POSITIVE_INFINITY) === 'stalled') machine.bus.clock.skipTo(time);
    await monitor.yieldToHost();
  }
}

/** False if some file of the saved packs does not come about. */
async function replayNearly(monitor: Monitor, saved: Saved): Promise<boolean> {
  const { timeMachine, machine, transcript } = monitor;
  const { checkpoints, inputs, end, console } = saved.run();
  const [base] = checkpoints.slice(-1);
  timeMachine.restart(base);
  transcript.keep(console.transcript);
  machine.bus.trace.seenUntil = Number.POSITIVE_INFINITY;
  for (const { time, input } of inputs.slice(base.inputs)) {
    await runTo(monitor, time);
    try {
      timeMachine.input(input);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    await monitor.yieldToHost();
  }

  // Version 1 does not say what its hosted kernel had still to write, so there is nothing to hold the files to.
  const unknown = monitor.kernel.unix && saved.packs.every((pack) => !pack?.unwritten);
  const wanted = saved.packs.map((pack) => pack && syncedImage(pack));
  const hasAllFiles = (): boolean =>
    savedPacks(monitor).every(
      (pack, unit) => !wanted[unit] || (pack && hasAllFilesOf(syncedImage(pack), wanted[unit])),
    );
  const leeway = LEEWAY.time + LEEWAY.share * (end.time - base.time);
  await runTo(monitor, unknown ? end.time + Math.round(leeway) : end.time);
  for (let look = 1; !unknown && !hasAllFiles(); look++) {
    if (look > LEEWAY.looks) return false;
    await runTo(monitor, end.time + Math.round((leeway * look) / LEEWAY.looks));
  }
  machine.bus.trace.seenUntil = -1;
  const { printed } = machine.console;
  const seen = Math.min(printed, console.transcript.first + console.transcript.text.length);
  resumeConsole(monitor, console, bytesOfText(transcript.part(seen, printed).text));
  transcript.keep(transcript.part(0, seen));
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

async function takeUp(monitor: Monitor, saved: Saved, toPlay: boolean): Promise<Opened> {
  const { timeMachine, machine, transcript } = monitor;
  let reason: string;
  try {
    await replayExactly(monitor, saved, toPlay);
    return { how: 'exactly' };
  } catch (error) {
    reason = `it cannot be resumed exactly: ${reasonFor(error)}`;
    const near =
      error instanceof Drift && !toPlay && (await replayNearly(monitor, saved).catch((next) => !reasonFor(next)));
    if (near) return { how: 'nearly', remark: `${reason}. It goes on from as near as can be` };
  }
  machine.cpu.reset();
  timeMachine.forget();
  transcript.keep({ first: machine.console.printed, text: '', mended: [] });
  for (const [unit, pack] of saved.packs.entries())
    if (pack) machine.attach(unit, new Pack(syncedImage(pack), pack.label));
  return { how: 'packs only', remark: `${reason}. Its packs are in the drives, to boot or to export` };
}

/** A snapshot is restored, and so is a recording's end unless it is `toPlay`. The machine's own packs are given up first. */
export function openSaved(monitor: Monitor, saved: Saved, toPlay: boolean): Promise<Opened> {
  monitor.media.leaveAll();
  return monitor.unseen(() => takeUp(monitor, saved, toPlay), 'replaced');
}
