// Takes every input to the machine and every run of it, so that any earlier moment can be reached again.
//
// In the past the machine is fed the journal's inputs at their own times, and its packs' files keep the present. It is
// in the present again when it catches up, or when a new input starts another future.

import { InputError, RunFailure } from '../../common/errors.ts';
import type { RunEnd } from '../../cpu/interpreter.ts';
import { checksumOf, chunksOf } from '../../media/chunks.ts';
import type { Medium } from '../../media/medium.ts';
import { SECOND } from '../../unibus/clock.ts';
import type { SessionConsole } from '../console/console.ts';
import type { SessionHost } from '../host.ts';
import { warn } from '../host.ts';
import { applyInput, type Input } from '../inputs.ts';
import type { InputTarget } from '../kernel-control.ts';
import { type Checkpoint, capture, digestOf, memoryOf, type Position, positionOf, restore } from './checkpoint.ts';
import type { TimedInput } from './journal.ts';
import { Journal } from './journal.ts';
import type { Run } from './saved.ts';
import { asSnapshot, keepsFilesOf, type Saved, type SavedPack, savedPacks, syncedState } from './saved.ts';

/** A checkpoint is due after any of these. They bound the cost of a step back, and of restoring the hosted kernel. */
const SPACING = { instructions: 8_000_000, time: 30 * SECOND, inputs: 5000 } as const;

export const inSeconds = (time: number): string => `${(time / SECOND).toFixed(6)} s`;

/** A replay has not gone as the run did. */
export class Drift extends RunFailure {
  constructor(readonly time: number) {
    super(`the replay has drifted from the run by ${inSeconds(time)}, and stops here`);
  }
}

/** Where a recording began. */
export interface Start {
  readonly base: Checkpoint;
  readonly time: number;
  /** The characters printed by then. */
  readonly printed: number;
}

interface Parts extends InputTarget {
  readonly console: SessionConsole;
  readonly host: SessionHost;
}

/** What is kept of the present while the machine is in the past. */
interface Present {
  readonly time: number;
  /** The machine as it is in the present. */
  readonly saved: Saved;
  /** The packs whose files keep the present. */
  readonly packs: readonly Medium[];
  /** For the end of a recording: checks it, and says so. */
  readonly reached?: () => void;
}

export class History {
  journal: Journal = new Journal();
  /** How many of the journal's inputs have been made. */
  cursor = 0;
  /** Without it, checkpoints are taken only when they are needed. */
  periodic = true;
  /** Set only while the machine is in the past. */
  present: Present | undefined = undefined;
  /** While a recording is being made, each checkpoint leaves a mark, by which a replay is checked. */
  private recording: Start | undefined = undefined;
  /** The checkpoint that was last taken or gone back to. */
  private last: Checkpoint | undefined = undefined;

  /** `onBranch` hears that the future has been cut off, and is given it if it held any of the user's work. */
  constructor(
    private readonly parts: Parts,
    private readonly onBranch: (abandoned: Saved | undefined) => void,
  ) {}

  get inPast(): boolean {
    return this.present !== undefined;
  }

  get now(): number {
    return this.parts.machine.bus.clock.now;
  }

  /** The next input to be replayed. */
  get next(): TimedInput | undefined {
    return this.journal.inputAt(this.cursor);
  }

  /** The machine as it is in the present, with its recording if one is being made. */
  get saved(): Saved {
    return this.present?.saved ?? this.save(this.recordingStart);
  }

  /** Undefined if nothing is being recorded, or the machine is at a moment before the recording began. */
  get recordingStart(): Start | undefined {
    return this.recording && this.recording.time <= this.now ? this.recording : undefined;
  }

  /** Keeps all that a recording from `start` needs. */
  recordFrom(start: Start | undefined): void {
    this.recording = start;
    this.journal.pinned = start?.base;
  }

  startHere(): Start {
    return { base: this.checkpoint(), time: this.now, printed: this.parts.machine.console.printed };
  }

  /** The machine as it is now: a snapshot or, with the `start` of one, a recording. It is cheap, and disturbs nothing. */
  save(start?: Start): Saved {
    const { machine, console } = this.parts;
    const here = this.startHere();
    const { base, time, printed } = start ?? here;
    const memory = checksumOf(chunksOf(memoryOf(machine), here.base.memory));
    const run: Run = {
      checkpoints: [...new Set([base, here.base])].map((each) => ({ ...each, inputs: each.inputs - base.inputs })),
      inputs: this.journal.inputsBetween(base.inputs, this.cursor),
      from: time,
      end: { time: this.now, digest: digestOf(machine), memory },
      console: console.save(printed),
    };
    return { kind: start ? 'recording' : 'snapshot', packs: savedPacks(this.parts), run: () => run };
  }

  /** Makes an input just as it is: MediaControl.input also sees to the guest. `arriving` is the pack that an attach brings. */
  input(input: Input, arriving?: Medium): void {
    const { machine } = this.parts;
    this.startNewFuture();
    // Whatever sets the machine up before it first runs is in the first checkpoint.
    if (input.type === 'boot') this.begin();
    const { time, instructions } = positionOf(machine);
    const timed = { time, instructions, input, digest: this.last ? digestOf(machine) : 0 };
    try {
      applyInput(this.parts, input, arriving ? [arriving] : []);
    } finally {
      if (this.last) this.journal.log({ ...timed, end: this.now === timed.time ? undefined : positionOf(machine) });
      this.cursor = this.journal.inputCount;
    }
  }

  /** As the machine's own `run`. With `limit`, an input that would take the machine past that is not made. */
  advance(deadline: number, steps: number, limit?: Position): RunEnd {
    const { machine } = this.parts;
    const lastStep = machine.interpreter.instructions + steps;
    this.begin();
    let end: RunEnd | undefined;
    while (this.present) {
      const { time, reached } = this.present;
      if (!this.replayDue(limit)) return 'steps';
      if (this.now >= time) {
        this.enterPresent();
        reached?.();
        if (reached) return 'requested';
      } else if (end === undefined || (end === 'deadline' && this.now < deadline)) {
        const until = Math.min(deadline, this.next?.time ?? time);
        end = this.runAgain(until, lastStep - machine.interpreter.instructions);
        if (end === 'stalled') machine.bus.clock.skipTo(until);
        if (end === 'stalled') end = 'deadline';
      } else break;
    }
    end ??= limit ? 'deadline' : machine.run(deadline, steps);
    if (this.periodic && this.isDue()) this.checkpoint();
    return end;
  }

  /** The latest checkpoint, which is of this very moment if that is possible. */
  checkpoint(): Checkpoint {
    const { machine, kernel } = this.parts;
    const latest = this.last && this.journal.before(this.now, this.cursor);
    if (latest?.time === this.now && latest.inputs === this.cursor) return latest;
    if (this.recording && !this.present && this.last && this.isDue()) this.input({ type: 'mark' });
    const taken = capture(machine, kernel, this.cursor, this.last);
    if (taken) this.journal.add(taken);
    this.last = taken ?? this.last;
    const found = taken ?? latest;
    if (!found) throw new InputError('the hosted kernel was not started by boot, so it has no past');
    return found;
  }

  goTo(checkpoint: Checkpoint): void {
    const { machine, kernel } = this.parts;
    const { trace } = machine.bus;
    if (!this.present) {
      const packs = machine.media;
      const { saved } = this;
      for (const pack of packs) pack.pauseListener();
      this.present = { time: this.now, saved, packs };
    }
    trace.seenUntil = Math.max(trace.seenUntil, this.now);
    restore(machine, kernel, checkpoint, this.packsInUse);
    this.cursor = checkpoint.inputs;
    this.last = checkpoint;
  }

  /** Drops the past and the packs, and starts a new history at a checkpoint of another's. */
  restart(checkpoint: Checkpoint): void {
    const base = { ...checkpoint, inputs: 0 };
    this.forget();
    this.journal.add(base);
    restore(this.parts.machine, this.parts.kernel, base, []);
    this.last = base;
  }

  /** Drops the past and the packs, and takes up another's: at the last of its `checkpoints`, with the rest of `inputs` to come. */
  adopt(checkpoints: readonly Checkpoint[], inputs: readonly TimedInput[], present: Omit<Present, 'packs'>): void {
    const { machine, kernel } = this.parts;
    const [last] = checkpoints.slice(-1);
    this.forget();
    for (const input of inputs) this.journal.log(input);
    this.journal.pinned = checkpoints[0];
    for (const checkpoint of checkpoints) this.journal.add(checkpoint);
    this.journal.pinned = undefined;
    restore(machine, kernel, last, []);
    this.cursor = last.inputs;
    this.last = last;
    this.present = { ...present, packs: [] };
  }

  /** Empties the drives, leaving their files as the present has them, and forgets the past. */
  forget(): void {
    for (const unit of this.parts.machine.units) unit.load(undefined);
    this.enterPresent();
    this.journal = new Journal();
    this.cursor = 0;
    this.last = undefined;
  }

  /** From the past, goes to the present at once. At a recording's end there is nothing of the user's to go to. */
  returnToPresent(): void {
    if (!this.present || this.present.reached) return;
    this.goTo(this.journal.before(this.present.time));
    while (this.present) this.advance(this.present.time, Number.POSITIVE_INFINITY);
  }

  /** Makes this moment the present, once the host has had its say. */
  startNewFuture(): void {
    if (!this.present) return;
    warn(this.parts.host, 'future', 'This starts a new future, and the packs go back to this moment');
    this.branch();
  }

  private branch(): void {
    const { present, journal, cursor } = this;
    const later = journal.inputsBetween(cursor, journal.inputCount).some(({ input }) => input.type !== 'mark');
    const here = savedPacks(this.parts);
    const keepsFiles = ([unit, pack]: [string, SavedPack]): boolean => keepsFilesOf(here.get(unit), pack);
    // A recording that is being played still has its file.
    const worthKeeping = present && !present.reached && (later || ![...present.saved.packs].every(keepsFiles));
    journal.cut(this.now, cursor);
    this.enterPresent();
    this.onBranch(worthKeeping ? asSnapshot(present.saved) : undefined);
  }

  private get packsInUse(): Medium[] {
    return [...this.parts.machine.media, ...(this.present?.packs ?? [])];
  }

  /** Undefined if the hosted kernel has stopped, as it did the first time. What the user did next is still to come. */
  private runAgain(deadline: number, steps: number): RunEnd | undefined {
    const { machine, kernel } = this.parts;
    try {
      return machine.run(deadline, steps);
    } catch (error) {
      if (!(error instanceof RunFailure) || error !== kernel.core?.processor.failure) throw error;
      this.parts.console.notice(error.message);
      return undefined;
    }
  }

  private begin(): void {
    if (!this.last) this.checkpoint();
  }

  private isDue(): boolean {
    const { machine } = this.parts;
    const soonAfter = ({ time, instructions, inputs }: Checkpoint): boolean =>
      this.now - time < SPACING.time &&
      machine.interpreter.instructions - instructions < SPACING.instructions &&
      this.cursor - inputs < SPACING.inputs;
    return !(this.last && soonAfter(this.last)) && !soonAfter(this.journal.before(this.now, this.cursor));
  }

  /** False if an input has had to be left for the sake of `limit`. */
  private replayDue(limit: Position | undefined): boolean {
    for (let next = this.next; next && next.time <= this.now; next = this.next) {
      if (limit && next.end && (next.end.time > limit.time || next.end.instructions > limit.instructions)) return false;
      if (next.time !== this.now || next.digest !== digestOf(this.parts.machine)) {
        this.branch();
        throw new Drift(next.time);
      }
      // Returning to the present is part of ending the run, so the time limit must not cut it short.
      if (this.present?.reached) this.parts.host.checkDeadline?.();
      this.cursor++;
      try {
        applyInput(this.parts, next.input, this.packsInUse);
      } catch (error) {
        // It was refused the first time too.
        if (!(error instanceof InputError)) throw error;
      }
    }
    return true;
  }

  private enterPresent(): void {
    const { media, bus } = this.parts.machine;
    const { packs = [], saved } = this.present ?? {};
    for (const pack of packs) {
      if (media.includes(pack)) pack.resumeListener();
      else {
        // A pack that this future does not have is left with all that the kernel of the old one had for it.
        const last = [...(saved?.packs.values() ?? [])].find(({ state }) => state.base === pack.base);
        pack.resumeListener(last && syncedState(last));
        pack.unloaded();
      }
    }
    this.present = undefined;
    bus.trace.seenUntil = -1;
  }
}
