// The fetch-and-execute loop: the reference for what the processor does, and when.
//
// Time is divided into slices, each of which ends at the clock's next event (see unibus/clock.ts). A burst is a run of
// instructions within one slice. Events, interrupts and breakpoints are attended to only between bursts.
import { COUNT, NUMBER, type State } from '../common/state.ts';
import type { Cpu } from './cpu.ts';
import { Dispatch } from './dispatch.ts';
import { branch } from './execute/flow.ts';
import { Probes } from './probes.ts';
import { Abort, PC } from './status.ts';
import { Translator } from './translate/translator.ts';
import { takeAbort, takeDue } from './traps.ts';

/** Why `run` returned. */
export type RunEnd =
  | 'halt'
  | 'double-error' // a trap could not be taken even on the emergency stack
  | 'steps'
  | 'breakpoint'
  | 'requested'
  | 'deadline'
  | 'stalled'; // a WAIT with no event to come

const LONGEST_BURST = 1 << 29;

/** Runs until the slice ends or `most` instructions have begun, and returns how many began. */
type Burst = (most: number, translator: Translator | undefined) => number;

export const ENGINES = ['interpret', 'translate'] as const;
export type Engine = (typeof ENGINES)[number];

const [RTI, RTT] = [0o2, 0o6];

function burstOn(cpu: Cpu, dispatch: Dispatch, probes: Probes): Burst {
  const { branches, handlers } = dispatch;
  const { clock, mmu, r } = cpu;
  return (most, translator) => {
    const { times } = dispatch;
    const { pcStepsFirst } = cpu.model;
    const probing = probes.addresses.length > 0;
    let left = most | 0;
    translator?.beginBurst();
    try {
      do {
        const translated = translator ? translator.advance(left) : 0;
        left -= translated;
        if (probing && translated > 0) {
          probes.arrive();
          // The listener may have asked for a stop.
          if (clock.remaining <= 0) break;
        }
        left--;
        const pc = r[PC];
        if (pcStepsFirst) r[PC] = pc + 2;
        const word = mmu.fetch(cpu.codeSpace | pc);
        r[PC] = pc + 2;
        translator?.note(pc, word);
        clock.remaining -= times[word];
        const table = branches[word >> 8];
        if (table === 0) handlers[word](word);
        else branch(cpu, word, table);
        if (probing && word !== RTI && word !== RTT) probes.arrive();
      } while (left > 0 && clock.remaining > 0);
    } catch (thrown) {
      if (!(thrown instanceof Abort)) throw thrown;
      takeAbort(cpu, thrown);
    }
    cpu.traceDue = cpu.tracing && !cpu.traceDeferred;
    return most - left;
  };
}

function translatorFor(cpu: Cpu, dispatch: Dispatch, probes: Probes): Translator | undefined {
  const { shared } = cpu.bus.memory.arena;
  try {
    return shared && new Translator(cpu, dispatch, probes, shared);
  } catch {
    return undefined;
  }
}

export class Interpreter {
  /** Instructions begun since power-on. */
  instructions = 0;
  /** Emulated time spent in WAIT. */
  waited = 0;
  /** Virtual addresses at which to stop, before the instruction. */
  readonly breakpoints: Set<number> = new Set();
  readonly probes: Probes;
  /** If set, it is called before each instruction. */
  beforeInstruction: (() => void) | undefined = undefined;
  /** Undefined where the host does not let code be generated. */
  readonly translator: Translator | undefined;
  /** Whether the translator helps. The choice changes speed, and never results. */
  engine: Engine = 'translate';
  /** While set, breakpoints and `beforeInstruction` are ignored. */
  ignoreBreakpoints = false;
  private stopRequested = false;
  /** The instruction count and PC at the last breakpoint, so that a resumed run does not stop there again. */
  private brokeAt = '';
  private readonly dispatch: Dispatch;
  private readonly burst: Burst;

  constructor(private readonly cpu: Cpu) {
    this.dispatch = new Dispatch(cpu);
    this.probes = new Probes(cpu);
    this.burst = burstOn(cpu, this.dispatch, this.probes);
    this.translator = translatorFor(cpu, this.dispatch, this.probes);
  }

  /** Ends the run after the present instruction. For listeners that are called from within it. */
  requestStop(): void {
    this.stopRequested = true;
    this.cpu.clock.endSlice();
  }

  /**
   * Runs until emulated time reaches `deadline`, `steps` instructions have begun, or something stops it.
   * How a run is cut into calls makes no difference to what the machine does.
   */
  run(deadline: number, steps: number): RunEnd {
    const { cpu } = this;
    const { clock } = cpu;
    if (this.dispatch.refresh()) this.translator?.flush();
    const lastStep = this.instructions + steps;
    this.stopRequested = false;
    for (;;) {
      clock.fireDue();
      const { halted } = cpu;
      if (halted) {
        cpu.halted = undefined;
        return halted;
      }
      if (this.stopRequested) return 'requested';
      if (this.instructions >= lastStep) return 'steps';
      if (clock.now >= deadline) return 'deadline';
      if (takeDue(cpu)) continue;
      if (cpu.waiting) {
        if (clock.nextEvent === Number.POSITIVE_INFINITY) return 'stalled';
        const wake = Math.min(clock.nextEvent, deadline);
        this.waited += wake - clock.now;
        clock.skipTo(wake);
        continue;
      }
      const watching = this.breakpoints.size > 0 && !this.ignoreBreakpoints;
      const observer = this.ignoreBreakpoints ? undefined : this.beforeInstruction;
      if (watching && this.atNewBreakpoint()) return 'breakpoint';
      observer?.();
      const singleStep = watching || observer || cpu.tracing || cpu.interruptsHeld;
      cpu.interruptsHeld = false;
      cpu.traceDeferred = false;
      clock.beginSlice(deadline);
      const most = singleStep ? 1 : Math.min(lastStep - this.instructions, LONGEST_BURST);
      const translator = most === 1 || this.engine === 'interpret' ? undefined : this.translator;
      const begun = this.burst(most, translator?.canRun ? translator : undefined);
      translator?.endBurst(begun);
      this.instructions += begun;
    }
  }

  /** Lets the next run start even if there is a breakpoint at PC. */
  passBreakpoint(): void {
    this.atNewBreakpoint();
  }

  /** Makes the last breakpoint able to stop a run again at the same instruction count. */
  forgetBreakpoint(): void {
    this.brokeAt = '';
  }

  declareState(state: State): void {
    state.version(1);
    this.instructions = state.field('instructions', COUNT, this.instructions);
    this.waited = state.field('waited', NUMBER, this.waited);
  }

  private atNewBreakpoint(): boolean {
    const pc = this.cpu.r[PC];
    if (!this.breakpoints.has(pc)) return false;
    const here = `${this.instructions} ${pc}`;
    const isNew = here !== this.brokeAt;
    this.brokeAt = here;
    return isNew;
  }
}
