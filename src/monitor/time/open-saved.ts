// Puts the machine where a snapshot or a recording has it.
import { InputError } from '../../common/errors.ts';
import { bytesOfText } from '../../common/text.ts';
import { checksumOf, chunksOf } from '../../machine/chunks.ts';
import type { Monitor } from '../monitor.ts';
import { digestOf, memoryOf } from './checkpoint.ts';
import type { Run, Saved } from './read-saved.ts';
import { Drift, inSeconds } from './time-machine.ts';
import { hurry } from './travel.ts';

export { readSaved } from './read-saved.ts';

async function takeUp(monitor: Monitor, { base, inputs, from, end, console }: Run, toPlay: boolean): Promise<void> {
  const { timeMachine, machine, transcript, typist } = monitor;
  let playing = false;
  timeMachine.adopt(base, inputs, end.time, () => {
    const same =
      timeMachine.now === end.time &&
      digestOf(machine) === end.digest &&
      checksumOf(chunksOf(memoryOf(machine), base.memory)) === end.memory;
    if (!same) throw new Drift(end.time);
    if (playing) monitor.say(`End of the recording, at ${inSeconds(end.time)}`);
  });
  transcript.keep(console.transcript);
  machine.bus.trace.seenUntil = Number.POSITIVE_INFINITY;
  const time = toPlay ? from : end.time;
  // Inputs at a recording's first moment are played with it.
  if (!toPlay || time > timeMachine.now) await hurry(monitor, { time, instructions: Number.POSITIVE_INFINITY });
  machine.bus.trace.seenUntil = -1;
  playing = true;
  if (toPlay) return;
  // What the guest had printed and the user had not yet seen comes with the next run.
  transcript.keep(console.transcript);
  monitor.unheard.push(...console.unheard);
  typist.paste(bytesOfText(console.paste));
  typist.replies = console.replies;
}

/**
 * A snapshot is restored, and so is a recording's end unless it is `toPlay`. If that cannot be done exactly, the machine
 * is reset with the file's packs in its drives, and the reason is given.
 */
export async function openSaved(monitor: Monitor, saved: Saved, toPlay: boolean): Promise<string | undefined> {
  const { timeMachine, machine } = monitor;
  let reason: string | undefined;
  monitor.recorder.finish();
  monitor.syncPresent();
  await monitor.unseen(async () => {
    try {
      await takeUp(monitor, saved.run(), toPlay);
    } catch (error) {
      // A state that another release wrote can go wrong in any way at all.
      reason =
        error instanceof Drift
          ? `it runs differently in this release, by ${inSeconds(error.time)}`
          : error instanceof InputError
            ? error.message
            : 'its state is not one that this release can run';
      machine.cpu.reset();
      timeMachine.forget();
      for (const [unit, pack] of saved.packs().entries()) if (pack) machine.attach(unit, pack);
    }
  }, 'replaced');
  return reason;
}
