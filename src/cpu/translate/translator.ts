// The just-in-time translator: runs PDP-11 code as WebAssembly, and hands back to the interpreter whatever it cannot
// do. docs/architecture.md gives the design. The terms used in this folder:
//
// - A region is a group of hot basic blocks, compiled into one WebAssembly function (region.ts, compile.ts).
// - The stepper is an interpreter in WebAssembly, for code that is not hot yet (stepper/).
// - To bail out is to leave an instruction, before it has had any effect, to the interpreter.
// - Fuel is the emulated time that translated code may still use before it must return (frame.ts).
// - An instruction's heat is a count of its executions (profile.ts).
import type { WasmMemory } from '../../common/web-assembly.ts';
import { WORD_VALUES } from '../../isa/decode.ts';
import type { Cpu } from '../cpu.ts';
import type { Dispatch } from '../dispatch.ts';
import { MODE_SPACE_SHIFT } from '../mmu.ts';
import type { Probes } from '../probes.ts';
import { C, FLAGS, KERNEL, N, PC, PRIORITY_SHIFT, V, Z } from '../status.ts';
import { MMU_BLOCK_MASK, MMU_BLOCK_SHIFT } from '../tlb.ts';
import { Budget, Cost } from './budget.ts';
import { type CompiledRegion, keyOf, RegionCache } from './cache.ts';
import { calloutsOf } from './callouts.ts';
import { compile } from './compile.ts';
import { floatUnitFor } from './float/unit.ts';
import { Outcome, Shared, type TranslationContext } from './frame.ts';
import { ExecutionProfile, slotOf } from './profile.ts';
import { RegionFinder } from './region.ts';
import { RomLoop } from './rom-loop.ts';
import { stepperFor } from './stepper/stepper.ts';

/** Bounds in nanoseconds, for every model: the quickest instruction, and the most that taking a branch adds. */
const SHORTEST_INSTRUCTION = 300;
const LONGEST_EXTRA = 400;
/** Translated code counts its instructions down from this. */
const COUNT_FROM = 1 << 30;

export class Translator {
  /** Instructions that regions and the stepper have run. */
  translated = 0;
  regionsMade = 0;
  /** Translate everything at first sight, whatever it costs. For tests. */
  eager = false;
  readonly profile: ExecutionProfile;
  private readonly budget = new Budget();
  private readonly shared: Int32Array;
  private readonly cache: RegionCache;
  private readonly plans: Uint16Array;
  private readonly romLoop: RomLoop;
  private hasStepper = false;
  /** The profile slot of the last instruction noted, and the MMU's count of device accesses as it began. */
  private lastSlot = 0;
  private deviceAccesses = 0;
  /** How often this burst has entered translated code, and how many instructions ran there. */
  private entriesInBurst = 0;
  private translatedInBurst = 0;
  /** What is left of the slice is too short for the next block. */
  private outOfTime = false;

  /** Throws if the host does not let code be generated. */
  constructor(
    private readonly cpu: Cpu,
    private readonly dispatch: Dispatch,
    private readonly probes: Probes,
    memory: WasmMemory,
  ) {
    const { arena } = cpu.bus.memory;
    this.shared = arena.allocate(Int32Array, Shared.length);
    this.plans = arena.allocate(Uint16Array, WORD_VALUES);
    this.profile = new ExecutionProfile(arena);
    this.romLoop = new RomLoop(cpu, dispatch);
    this.cache = new RegionCache(cpu, memory, calloutsOf(cpu, this.shared), () => floatUnitFor(this.context));
    probes.onChange = () => this.cache.avoid(probes.addresses.map((address) => keyOf(KERNEL, address)));
  }

  /** Whether the translator may run: not while it is over budget, or with watchpoints or maintenance mode on. */
  get canRun(): boolean {
    const { watcher, destination } = this.cpu.mmu;
    return (this.eager || this.budget.canAfford) && !watcher && !destination;
  }

  /** Discards all generated code. Call it when the processor's model or options change. */
  flush(): void {
    this.cache.clear();
    this.hasStepper = false;
  }

  /** Call it before each burst in which the translator runs. */
  beginBurst(): void {
    const { shared, cache, plans, profile } = this;
    if (!this.hasStepper)
      cache.setStepper(stepperFor(this.context, { plans, regionStarts: cache.regionStarts, profile }));
    this.hasStepper = true;
    shared[Shared.times] = this.dispatch.times.byteOffset;
    shared[Shared.warmMask] = this.eager ? 0 : profile.thresholds.warm - 1;
  }

  /** Call it after a burst, whether or not translated code ran in it, to update the budget. */
  endBurst(instructions: number): void {
    const { budget, cache, translatedInBurst } = this;
    budget.earn(translatedInBurst, instructions - translatedInBurst);
    budget.spend(
      this.entriesInBurst * Cost.entry + cache.wordsCompared * Cost.comparedWord + cache.epochsEnded * Cost.epoch,
    );
    this.translated += translatedInBurst;
    this.entriesInBurst = this.translatedInBurst = cache.wordsCompared = cache.epochsEnded = 0;
    this.deviceAccesses = this.cpu.mmu.deviceAccesses;
    this.outOfTime = false;
    this.romLoop.forget();
  }

  /**
   * Runs translated code from PC, and returns how many instructions ran. The last of `most`, and the last of the slice,
   * are always left to the interpreter, so that state which only it keeps (such as MMR1) is right when the burst ends.
   */
  advance(most: number): number {
    const { cpu, cache } = this;
    let done = this.romLoop.skip(most);
    while (!this.outOfTime && (cache.canEnter(cpu.mode, cpu.r[PC]) || this.canStep())) {
      const outcome = this.enter(most - done);
      done += COUNT_FROM - this.shared[Shared.countdown];
      this.outOfTime = outcome === Outcome.outOfTime;
      if (outcome !== Outcome.exited) break;
    }
    this.translatedInBurst += done;
    return done;
  }

  /** Profiles an instruction that the interpreter has just fetched, and translates it if it has become hot. */
  note(address: number, word: number): void {
    const { profile } = this;
    const { mode, mmu } = this.cpu;
    if (mmu.deviceAccesses !== this.deviceAccesses) profile.noteDevice(this.lastSlot);
    this.deviceAccesses = mmu.deviceAccesses;
    this.romLoop.note(address, word);
    const slot = slotOf(mode, address, word);
    this.lastSlot = slot;
    if (this.outOfTime || (profile.count(slot, mode, address) < profile.thresholds.hot && !this.eager)) return;
    if (this.canRun) this.translate([...profile.takeWarm(mode), address]);
    profile.cool(slot);
  }

  private get context(): TranslationContext {
    const { cpu, cache } = this;
    const { mode } = cpu;
    const isVariable = (address: number): boolean => cache.variables.has(keyOf(mode, address));
    return { cpu, mode, times: this.dispatch.times, shared: this.shared.byteOffset, isVariable };
  }

  /** Guesses whether the stepper can run the instruction at PC, to save entering it only to bail out. */
  private canStep(): boolean {
    const { mode, r, codeSpace, mmu, bus } = this.cpu;
    const pc = r[PC];
    const block = mmu.reads.entries[(codeSpace | pc) >> MMU_BLOCK_SHIFT];
    if (block < 0 || this.probes.isAt(mode, pc)) return false;
    const word = bus.memory.words[(block | (pc & MMU_BLOCK_MASK)) >> 1];
    return this.plans[word] !== 0 && !this.profile.reachedDevice(slotOf(mode, pc, word));
  }

  /** Copies the processor's state to the shared words, runs translated code, and copies it back. Returns an Outcome. */
  private enter(most: number): number {
    const { cpu, shared } = this;
    const { clock, flags } = cpu;
    const status = cpu.psw & ~FLAGS;
    const time = Math.min(clock.remaining - 1, (most - 1) * SHORTEST_INSTRUCTION) - LONGEST_EXTRA;
    this.entriesInBurst++;
    shared[Shared.countdown] = COUNT_FROM;
    shared[Shared.timeLeft] = time;
    shared[Shared.nz] = (flags & N ? 1 << 31 : 0) | (flags & Z ? 0 : 1);
    shared[Shared.v] = flags & V ? -1 : 0;
    shared[Shared.c] = flags & C;
    shared[Shared.status] = status;
    shared[Shared.lowestPriority] = cpu.requestedLevel << PRIORITY_SHIFT;
    shared[Shared.yellowZone] = cpu.yellowZone;
    shared[Shared.lastInstruction] = cpu.mmu.instructionAddress;
    shared[Shared.floatStatus] = cpu.fp11.status;
    const outcome = this.cache.dispatch(cpu.mode);
    const nz = shared[Shared.nz];
    cpu.flags = (nz < 0 ? N : 0) | (nz & 0o177777 ? 0 : Z) | (shared[Shared.v] < 0 ? V : 0) | shared[Shared.c];
    if (shared[Shared.status] !== status) cpu.psw = shared[Shared.status] | cpu.flags;
    clock.remaining -= time - shared[Shared.timeLeft];
    cpu.mmu.instructionAddress = shared[Shared.lastInstruction];
    cpu.fp11.status = shared[Shared.floatStatus];
    return outcome;
  }

  /** Makes a region from each origin that is still warm and is not in a region yet. */
  private translate(origins: readonly number[]): void {
    const { cpu, cache, profile, budget, eager } = this;
    const { mode, mmu } = cpu;
    const wordAt = (address: number): number => {
      const physical = mmu.locateInMemory((mode << MODE_SPACE_SHIFT) | address);
      return physical < 0 ? physical : cpu.bus.memory.words[physical >> 1];
    };
    const slotAt = (address: number): number => slotOf(mode, address, wordAt(address));
    const { context } = this;
    const finder = new RegionFinder(context, {
      wordAt,
      hasRun: (address) => eager || profile.heat(slotAt(address)) >= profile.thresholds.used,
      reachesDevice: (address) => profile.reachedDevice(slotAt(address)),
      isProbed: (address) => this.probes.isAt(mode, address),
      isCovered: (address) => cache.canEnter(mode, address),
    });
    const regions: CompiledRegion[] = [];
    for (const origin of origins) {
      if (!eager && (profile.heat(slotAt(origin)) < profile.thresholds.warm || !budget.canAfford)) continue;
      profile.cool(slotAt(origin));
      const blocks = finder.blocksFrom(origin);
      for (const { instructions } of blocks) {
        budget.spend(instructions.length * Cost.instruction);
        for (const { operands } of instructions) profile.cool(slotOf(mode, operands.address, operands.words[0]));
      }
      if (blocks.length > 0) regions.push({ blocks, code: compile(context, blocks) });
    }
    if (regions.length === 0) return;
    budget.spend(Cost.module);
    this.regionsMade += regions.length;
    cache.add(mode, regions);
  }
}
