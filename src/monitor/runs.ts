// Runs the machine for a command, and sees to what follows a stop: counts, actions, limits and the report.
import { RunFailure } from '../common/errors.ts';
import { octal } from '../common/words.ts';
import type { RunEnd } from '../cpu/interpreter.ts';
import type { Expectation, Match } from '../session/console/expectations.ts';
import { hasCome, type Moment, momentAfter } from '../session/moment.ts';
import { STOP_REASONS, type Stop } from '../session/runner.ts';
import type { Session } from '../session/session.ts';
import { asLiteral } from './command-line.ts';
import { ExpectRules } from './expect-rules.ts';
import type { Frame } from './frame.ts';
import type { Modes } from './modes.ts';
import { reportEnd } from './report-stop.ts';
import { OK, type Status, type StatusName, statusOf, withStatus } from './status.ts';
import type { Variables } from './variables.ts';

/** What a breakpoint has besides its place. */
export interface BreakRule {
  /** It stops the machine at this pass, and at each one after. */
  count: number;
  readonly actions: readonly string[];
}

export interface RunRequest {
  readonly steps?: number;
  readonly limit?: Moment;
  /** Text on the console. Any other stop is a RunFailure, unless its actions go on to that text. */
  readonly until?: Expectation;
  /** Addresses at which the run ends, as a breakpoint or, for `returns`, as a step does. */
  readonly stopAt?: readonly number[];
  readonly returns?: readonly number[];
  /** The stop is not reported; or, for `steps`, only one other than the end of the step is. */
  readonly quiet?: boolean | 'steps';
}

interface Parts {
  readonly session: Session;
  readonly modes: Modes;
  readonly variables: Variables;
  readonly frame: Frame;
}

const STOP_STATUSES: Readonly<Record<RunEnd, StatusName>> = {
  halt: 'HALT',
  'double-error': 'ABORT',
  steps: 'STEP',
  breakpoint: 'BREAK',
  stalled: 'WAIT',
  requested: 'OK',
  deadline: 'OK',
};

export class Runs {
  /** By the breakpoint's name. */
  readonly breakRules = new Map<string, BreakRule>();
  readonly expectRules: ExpectRules;
  /** Set by `runlimit`, with its words. */
  limit: { readonly moment: Moment; readonly amount: string; readonly units: string } | undefined = undefined;
  /** The user's stop is not to be reported. */
  stoppedQuietly = false;
  /** The text of a `go until` that has not come yet, and why the machine last stopped without it. */
  private awaited: { readonly expectation: Expectation; cause: string } | undefined = undefined;
  /** The breakpoints that are there only for a `go until`. */
  private temporary: number[] = [];
  /** Where the latest `go until` was given. */
  private untilIn: Frame | undefined = undefined;

  constructor(private readonly monitor: Parts) {
    this.expectRules = new ExpectRules(monitor.session);
  }

  /** Runs to the next stop, reports that, and gives the frame the actions that belong to it. */
  async run(request: RunRequest = {}): Promise<Status> {
    const { session, modes, frame } = this.monitor;
    const { code } = session.breakpoints;
    const { until, stopAt = [], returns = [] } = request;
    // This error has no status, so no script goes on after it.
    if (this.limit && hasCome(session.machine, this.limit.moment))
      throw new RunFailure('the run limit has been used up; norunlimit lifts it');
    if (until || stopAt.length > 0) this.untilIn = frame;
    if (until) this.awaitText(until);
    const added = [...stopAt, ...returns].filter((address) => !code.has(address));
    for (const address of added) code.add(address);
    this.temporary.push(...added.filter((address) => stopAt.includes(address)));
    const { stop, met } = await this.runToStop(request).finally(() => {
      for (const address of added) if (returns.includes(address)) code.delete(address);
    });
    modes.endStatus = 0;
    this.checkFailure(stop);
    const stepped = stop.limit !== undefined && stop.limit === request.limit;
    const returned = added.some((address) => returns.includes(address) && octal(address) === stop.breakpoint);
    const status = this.report(
      stepped || returned ? { ...stop, end: 'steps', reason: STOP_REASONS.steps } : stop,
      request,
    );
    if (session.runner.interrupted) return statusOf('STOP');

    const breakActions = this.breakRules.get(stop.breakpoint ?? '')?.actions ?? [];
    frame.runNext(breakActions, true);
    for (const match of met.toReversed()) this.expectRules.act(match, this.monitor);
    if (this.temporary.some((address) => octal(address) === stop.breakpoint)) this.dropTemporary();
    this.checkAwaited(
      stop,
      met,
      breakActions.length + met.flatMap(({ expectation }) => expectation.actions).length > 0,
    );
    return status;
  }

  /** A `go until` lasts for its line and the actions that follow from it. With `excused`, it need not have been met. */
  endLine(frame: Frame, excused: boolean): void {
    if (frame !== this.untilIn) return;
    this.dropTemporary();
    this.endAwaiting(excused);
  }

  /** SIMH leaves the text awaited, and goes on. */
  private endAwaiting(excused: boolean): void {
    const { awaited } = this;
    const { session, modes } = this.monitor;
    this.awaited = undefined;
    if (!awaited || modes.standIn) return;
    session.console.expectations.remove(awaited.expectation);
    const message = `the machine stopped before it printed ${asLiteral(awaited.expectation.text)} (${awaited.cause})`;
    if (!excused) throw withStatus('STOP', new RunFailure(message));
  }

  private awaitText(expectation: Expectation): void {
    this.endAwaiting(true);
    this.awaited = { expectation, cause: '' };
    this.expectRules.on(undefined).add(expectation);
  }

  private dropTemporary(): void {
    for (const address of this.temporary.splice(0)) this.monitor.session.breakpoints.code.delete(address);
  }

  /** Goes on past a breakpoint whose count has not run out, and for as long as an expectation's `haltafter` asks. */
  private async runToStop({
    steps = Number.POSITIVE_INFINITY,
    limit,
  }: RunRequest): Promise<{ stop: Stop; met: Match[] }> {
    const { machine, runner, console } = this.monitor.session;
    const lastStep = machine.interpreter.instructions + steps;
    const met: Match[] = [];
    let halt: Moment | undefined;
    for (;;) {
      const limits = [limit, halt, this.limit?.moment].filter((each) => each !== undefined);
      const stop = await runner.runPaced(
        lastStep - machine.interpreter.instructions,
        this.awaited !== undefined,
        limits,
      );
      met.push(...console.met);
      const rule = this.breakRules.get(stop.breakpoint ?? '');
      const passes = rule !== undefined && rule.count > 1;
      if (passes) rule.count--;
      const delay = console.met.length === 1 ? this.expectRules.delayOf(console.met[0]) : undefined;
      if (delay) halt = momentAfter(machine, delay.clock, delay.amount);
      const byText = stop.end === 'requested' && !stop.hit && !stop.limit;
      const goesOn = console.met.length > 0 ? delay && (passes || byText) : passes && stop.end !== 'halt';
      if (!goesOn || stop.failure || runner.interrupted)
        return { stop: passes ? { ...stop, end: 'requested', hit: false, breakpoint: undefined } : stop, met };
      await runner.yieldToHost();
    }
  }

  private get awaitedTexts(): string {
    return this.expectRules.all.map(({ expectation }) => asLiteral(expectation.text)).join(' or ');
  }

  private checkFailure({ failure, limit: reached }: Stop): void {
    const { limit, monitor } = this;
    if (failure)
      throw this.awaitedTexts ? new RunFailure(`${failure.message}, waiting for ${this.awaitedTexts}`) : failure;
    if (limit && (reached === limit.moment || hasCome(monitor.session.machine, limit.moment)))
      throw withStatus('RUNTIME', new RunFailure(`the run limit of ${limit.amount} ${limit.units} has been reached`));
  }

  private report(stop: Stop, { quiet }: RunRequest): Status {
    const { end, hit } = stop;
    const { session, modes } = this.monitor;
    const remarkable = hit || end !== 'requested' || (session.runner.interrupted && !this.stoppedQuietly);
    reportEnd(session, stop, remarkable && modes.messages && quiet !== true && quiet !== end);
    return hit ? statusOf('BREAK') : end === 'requested' ? OK : statusOf(STOP_STATUSES[end]);
  }

  private checkAwaited({ end, reason }: Stop, met: readonly Match[], hasActions: boolean): void {
    const { awaited } = this;
    const { session } = this.monitor;
    if (awaited) {
      const { expectation } = awaited;
      // An earlier rule may have used the text up. If that only stops the machine, the text has still come.
      const overtaken = !hasActions && met.some(({ output }) => output.endsWith(expectation.text));
      if (overtaken || met.some((match) => match.expectation === expectation)) {
        if (!expectation.persistent) session.console.expectations.remove(expectation);
        this.awaited = undefined;
        return;
      }
      awaited.cause = met.length > 0 ? `it printed ${asLiteral(met[0].expectation.text)}` : reason;
      if (!hasActions) this.endAwaiting(false);
    }
    if (end === 'stalled' && this.awaitedTexts)
      throw withStatus('WAIT', new RunFailure(`the machine will never print ${this.awaitedTexts} (${reason})`));
  }
}
