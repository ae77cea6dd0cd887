// Takes every input to the machine and every run of it, so that any earlier moment can be reached again.
//
// In the past the machine is fed the journal's inputs at their own times, and its packs' files keep the present. It is
// in the present again when it catches up, or when a new input starts another future.
import { InputError, RunFailure } from '../../common/errors.ts';
import type { RunEnd } from '../../cpu/interpreter.ts';
import type { Pack } from '../../devices/pack.ts';
import { SECOND } from '../../unibus/clock.ts';
import type { Monitor } from '../monitor.ts';
import { type Checkpoint, capture, digestOf, type Position, positionOf, restore } from './checkpoint.ts';
import { apply, type Input, type TimedInput } from './inputs.ts';
import { Journal } from './journal.ts';

/** A checkpoint is due after any of these. They bound the cost of a step back, and of restoring the hosted kernel. */
const SPACING = { instructions: 8_000_000, time: 30 * SECOND, inputs: 5000 } as const;

export const inSeconds = (time: number): string => `${(time / SECOND).toFixed(6)} s`;

/** A replay has not gone as the run did. */
export class Drift extends RunFailure {
  constructor(readonly time: number) {
    super(`the replay has drifted from the run by ${inSeconds(time)}, and stops here`);
  }
}

interface Present {
  readonly time: number;
  /** Those that were in the drives. */
  readonly packs: readonly Pack[];
  /** For the end of a recording: checks it, and says so. */
  readonly reached?: () => void;
}

export class TimeMachine {
  journal: Journal = new Journal();
  /** How many of the journal's inputs have been made. */
  cursor = 0;
  /** Without it, checkpoints are taken only when they are needed. */
  periodic = true;
  /** Undefined while the machine is in it. */
  present: Present | undefined = undefined;
  /** While set, each checkpoint leaves a mark, by which a replay is checked. */
  marking = false;
  /** Hears that the future has been cut off. */
  onBranch: (() => void) | undefined = undefined;
  /** The checkpoint that was last taken or gone back to. */
  private last: Checkpoint | undefined = undefined;

  constructor(private readonly monitor: Monitor) {}

  get now(): number {
    return this.monitor.machine.bus.clock.now;
  }

  /** The next input to be replayed. */
  get next(): TimedInput | undefined {
    return this.journal.inputAt(this.cursor);
  }

  input(input: Input): void {
    const { machine } = this.monitor;
    if (this.present) this.branch();
    // Whatever sets the machine up before it first runs is in the first checkpoint.
    if (input.type === 'boot') this.begin();
    const timed = { ...positionOf(machine), input, digest: this.last ? digestOf(machine) : 0 };
    try {
      apply(this.monitor, input);
    } finally {
      if (this.last) this.journal.log(this.now === timed.time ? timed : { ...timed, end: positionOf(machine) });
      this.cursor = this.journal.inputCount;
    }
  }

  /** As the machine's own `run`. With `limit`, an input that would take the machine past that is not made. */
  advance(deadline: number, steps: number, limit?: Position): RunEnd {
    const { machine } = this.monitor;
    const lastStep = machine.interpreter.instructions + steps;
    this.begin();
    let end: RunEnd | undefined;
    while (this.present) {
      const { time, reached } = this.present;
      if (!this.replayDue(limit)) return 'steps';
      if (this.now >= time) {
        this.arrive();
        reached?.();
        if (reached) return 'requested';
      } else if (end === undefined || (end === 'deadline' && this.now < deadline)) {
        const until = Math.min(deadline, this.next?.time ?? time);
        end = machine.run(until, lastStep - machine.interpreter.instructions);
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
    const { machine, kernel } = this.monitor;
    const latest = this.last && this.journal.before(this.now, this.cursor);
    if (latest?.time === this.now && latest.inputs === this.cursor) return latest;
    if (this.marking && !this.present && this.last && this.isDue()) this.input({ type: 'mark' });
    const taken = capture(machine, kernel, this.cursor, this.last);
    if (taken) this.journal.add(taken);
    this.last = taken ?? this.last;
    const found = taken ?? latest;
    if (!found) throw new InputError('the hosted kernel was not started by boot, so it has no past');
    return found;
  }

  goTo(checkpoint: Checkpoint): void {
    const { machine, kernel } = this.monitor;
    const { trace } = machine.bus;
    if (!this.present) {
      const packs = machine.rk11.drives.flatMap(({ pack }) => pack ?? []);
      for (const pack of packs) pack.hold();
      this.present = { time: this.now, packs };
    }
    trace.seenUntil = Math.max(trace.seenUntil, this.now);
    restore(machine, kernel, checkpoint);
    this.cursor = checkpoint.inputs;
    this.last = checkpoint;
  }

  /** Drops the past and the packs, and takes up another's: at `base`, with `inputs` to come until `end`. */
  adopt(base: Checkpoint, inputs: readonly TimedInput[], end: number, reached?: () => void): void {
    const { machine, kernel } = this.monitor;
    this.forget();
    for (const input of inputs) this.journal.log(input);
    this.journal.add(base);
    restore(machine, kernel, base);
    this.last = base;
    this.present = { time: end, packs: [], reached };
  }

  /** Empties the drives, leaving their files as the present has them, and forgets the past. */
  forget(): void {
    const { rk11, bus } = this.monitor.machine;
    for (const pack of this.present?.packs ?? []) pack.release(false);
    for (const drive of rk11.drives) drive.load(undefined);
    this.journal = new Journal();
    this.cursor = 0;
    this.last = this.present = undefined;
    bus.trace.seenUntil = -1;
  }

  /** From the past, goes to the present at once. At a recording's end there is nothing of the user's to go to. */
  rejoin(): void {
    if (!this.present || this.present.packs.length === 0) return;
    this.goTo(this.journal.before(this.present.time));
    while (this.present) this.advance(this.present.time, Number.POSITIVE_INFINITY);
  }

  /** Makes this moment the present. */
  branch(): void {
    this.journal.cut(this.now, this.cursor);
    this.arrive();
    this.onBranch?.();
  }

  private begin(): void {
    if (!this.last) this.checkpoint();
  }

  private isDue(): boolean {
    const { machine } = this.monitor;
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
      if (next.time !== this.now || next.digest !== digestOf(this.monitor.machine)) {
        this.branch();
        throw new Drift(next.time);
      }
      this.cursor++;
      try {
        apply(this.monitor, next.input);
      } catch (error) {
        // It was refused the first time too.
        if (!(error instanceof InputError)) throw error;
      }
    }
    return true;
  }

  private arrive(): void {
    const { rk11, bus } = this.monitor.machine;
    for (const pack of this.present?.packs ?? []) pack.release(rk11.drives.some((drive) => drive.pack === pack));
    this.present = undefined;
    bus.trace.seenUntil = -1;
  }
}
