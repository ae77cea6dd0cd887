// One run of one scenario under one schedule: a fresh start of the user's module, and the timeline of what it does.
import { BrokenRule } from '../../block/rules.ts';
import { RunFailure } from '../../common/errors.ts';
import { type EntryFor, entriesFor, type PlugInSetting } from '../../modules/entries.ts';
import { type Guard, ModuleFailure } from '../../modules/guard.ts';
import { type CompiledModule, startModule } from '../../modules/module.ts';
import type { Random } from '../random.ts';
import { ENTRY_NAME } from './catalogue.ts';
import type { Schedule } from './schedules.ts';
import type { TimelineStep, Unsolved } from './verdict.ts';

const LONGEST_TIMELINE = 25;

export interface Scenario {
  readonly name: string;
  /** The first sentence of its story. */
  readonly setup: string;
  /** Throws if the user's code goes wrong. */
  run(trial: Trial): void;
}

export interface Checker {
  /** The simplest first. */
  readonly scenarios: readonly Scenario[];
  /** How many interleavings of each are tried at most, besides the ordinary one. */
  readonly interleavings: number;
  randomScenario(random: Random): Scenario;
  readonly randomRuns: number;
}

/** Something that a checker has found wrong. */
export class Fault extends RunFailure {
  constructor(
    /** The rest of the story: what happened, and why that is wrong. */
    story: string,
    /** The last step of the timeline. */
    readonly step: TimelineStep,
  ) {
    super(story);
  }
}

export const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

/** Processes are named A, B, C and so on. */
export const processName = (index: number): string => `process ${String.fromCharCode('A'.charCodeAt(0) + index)}`;

export class Trial {
  /** Who is running. */
  actor = 'kernel';
  /** Called before each statement of the user's. */
  onStatement: (() => void) | undefined = undefined;
  /** Gives the time in milliseconds, in a scenario that has time. */
  clock: (() => number) | undefined = undefined;
  /** A sentence for the story, about an order of events that the schedule has brought about. */
  circumstance: string | undefined = undefined;
  /** What the code has printed with console.log. */
  readonly logged: string[] = [];
  readonly guard: Guard;
  private readonly entries: ReturnType<typeof startModule>['entries'];
  private readonly steps: TimelineStep[] = [];
  private stepCount = 0;
  /** The first thing that went wrong. It is kept here, since the user's code may catch what is thrown. */
  private failure: Fault | undefined = undefined;

  constructor(
    compiled: CompiledModule,
    readonly schedule: Schedule,
  ) {
    const { entries, guard } = startModule(compiled, {
      log: (text) => this.logged.push(text),
      line: () => this.onStatement?.(),
      failed: (failure) => this.stopped(failure),
    });
    this.entries = entries;
    this.guard = guard;
    // The guard puts its line back after each call, so it is 0 whenever none of the user's code is running.
    guard.line = 0;
  }

  /** The line of the user's that is running, or has called what is running. */
  get line(): number | undefined {
    return this.guard.line || undefined;
  }

  /** The module's entry. check.ts has made sure that there is one. */
  entry<Setting extends PlugInSetting>(setting: Setting): EntryFor<Setting> {
    return entriesFor(this.entries, setting).find(({ name }) => name === ENTRY_NAME) as EntryFor<Setting>;
  }

  /** Adds a step to the timeline. */
  note(text: string, actor: string = this.actor): void {
    if (this.failure) return;
    this.stepCount++;
    if (this.steps.push(this.step(text, actor, actor === this.actor ? this.line : undefined)) > LONGEST_TIMELINE)
      this.steps.shift();
  }

  /** Runs `work` as somebody else, such as an interrupt. */
  as<Result>(actor: string, work: () => Result): Result {
    const { actor: before, guard } = this;
    const { line } = guard;
    this.actor = actor;
    guard.line = 0;
    const result = work();
    this.actor = before;
    guard.line = line;
    return result;
  }

  /** Ends the run. `text` is the timeline's last step. */
  fail(text: string, story: string, { actor, line }: { actor: string; line: number | undefined } = this): never {
    this.failure ??= new Fault(story, this.step(text, actor, line));
    throw this.failure;
  }

  /** Runs the scenario, and tells what went wrong, if anything did. */
  run(scenario: Scenario): Unsolved | undefined {
    try {
      scenario.run(this);
    } catch (error) {
      // It need not be a RunFailure: the user's code may have spoilt a buf, on which the kernel's own then trips.
      this.stopped(error as Error);
    }
    if (!this.failure) return undefined;
    const { message, step } = this.failure;
    const steps = this.stepCount < LONGEST_TIMELINE ? this.steps : this.steps.slice(2 - LONGEST_TIMELINE);
    const omitted = this.stepCount - steps.length;
    const timeline = [...(omitted ? [{ actor: '', text: `(${omitted} earlier steps)` }] : []), ...steps, step];
    const story = [scenario.setup, this.circumstance ?? [], message].flat().join(' ');
    return { solved: false, scenario: scenario.name, story, ...(step.line ? { line: step.line } : {}), timeline };
  }

  /** The guard or the kernel has stopped the run. */
  private stopped(error: Error): void {
    if (this.failure) return;
    const own = error instanceof ModuleFailure;
    const line = (own && error.line) || undefined;
    const cause = own ? error.cause : error;
    const who = this.actor.startsWith('process') ? capitalised(this.actor) : `The ${this.actor}`;
    const where = line ? ` at line ${line}` : '';
    const story =
      cause instanceof BrokenRule
        ? `${who} was stopped${where}, for breaking the rule "${cause.rule}" on ${cause.buf}. ${cause.advice}`
        : `${who} was stopped${where}: ${own ? error.fault : error.message}.`;
    const text = cause instanceof BrokenRule ? `breaks the rule "${cause.rule}"` : 'is stopped';
    this.failure = new Fault(story, this.step(text, this.actor, line));
  }

  private step(text: string, actor: string, line: number | undefined): TimelineStep {
    return { actor, text, ...(line ? { line } : {}), ...(this.clock ? { ms: this.clock() } : {}) };
  }
}
