// The cache of translated regions, which knows which of them are valid for the code that is now in memory.
//
// A region is not tied to physical memory: it is valid wherever the same words are at the same virtual addresses. So a
// program that is run again, or swapped back in, finds its old translations.
//
// Each processor mode has an epoch, a number that goes up whenever that mode's code may have changed. A region is
// compared with memory once in each epoch, when it is first needed.
//
// DEC's programmers often keep a variable in an immediate operand. A region that differs from memory only in those is
// dropped, and its next translation reads them from memory.
import { type WasmFunction, type WasmMemory, type WasmTable, wasm } from '../../common/web-assembly.ts';
import type { Cpu } from '../cpu.ts';
import { MODE_SPACE_SHIFT } from '../mmu.ts';
import { Pdr } from '../mmu-registers.ts';
import { MMU_BLOCK_MASK, PAGE_SHIFT, PAGES } from '../tlb.ts';
import type { Callouts } from './callouts.ts';
import { BLOCK_BITS, dispatcherFor, MODE_KEY_SHIFT } from './dispatcher.ts';
import { VARIABLE } from './operands.ts';
import type { BasicBlock } from './region.ts';
import { moduleOf } from './wasm.ts';

/** When either limit is passed, the whole cache is emptied. */
const MOST_REGIONS = 3000;
const MOST_WORDS = 150_000;
/** How many regions, from different programs, are kept for one address. */
const MOST_CANDIDATES = 8;
const MODES = 4;
const ALL_MODES = (1 << MODES) - 1;
const MODE_PAGE_SHIFT = MODE_SPACE_SHIFT - PAGE_SHIFT;
const UNUSED = -1;
/** What `regionStarts` has at a key, if not 0. */
const Start = { region: 1, avoided: 2 } as const;
const LAST_EPOCH = 2 ** 30;
const NONE: readonly Region[] = [];

export interface CompiledRegion {
  readonly blocks: readonly BasicBlock[];
  readonly code: Uint8Array;
}

interface Region {
  /** Its function's index in the WebAssembly table. */
  readonly slot: number;
  /** Whether relocation was on when it was translated, since the instruction times in its code depend on that. */
  readonly relocating: boolean;
  /** The virtual address of each basic block. */
  readonly starts: readonly number[];
  /** The words that it was translated from, and the virtual address of each. */
  readonly addresses: readonly number[];
  readonly words: readonly number[];
  /** The addresses of the immediate operands among them. */
  readonly immediates: readonly number[];
}

/** A key is a mode and an even address packed into one table index. */
export const keyOf = (mode: number, address: number): number => (mode << MODE_KEY_SHIFT) | (address >> 1);

export class RegionCache {
  /** Counts of work done, which the translator charges to its budget and then clears. */
  wordsCompared = 0;
  epochsEnded = 0;
  /**
   * Given the mode, runs regions and the stepper from PC for as long as it can, and returns an Outcome. `exited` means
   * that it reached an address which `canEnter` has not yet looked up in this epoch.
   */
  readonly dispatch: WasmFunction;
  /**
   * By key: a Start if a block of some region starts there, whether or not that region is valid now, or if translated
   * code must return before it gets there.
   */
  readonly regionStarts: Uint8Array;
  /** The keys of the immediate operands that have been seen to change. */
  readonly variables: Set<number> = new Set();
  private readonly epochs: Int32Array;
  /** Two words for each key: the epoch of its last look-up, and the region and block that were found, or 0. */
  private readonly entries: Int32Array;
  /** By key: the regions that have a block there, newest first. */
  private readonly candidates = new Map<number, Region[]>();
  /** By page: its PAR and PDR when a region was last validated against it, or UNUSED if none was in this epoch. */
  private readonly mappings = new Int32Array(PAGES).fill(UNUSED);
  /**
   * A bit for each mode in which one of the pages in `mappings` has been remapped. That does not end the epoch at once,
   * because a kernel often restores the mapping before the code runs again.
   */
  private remapped = 0;
  private readonly table: WasmTable;
  private readonly imports: { readonly host: Record<string, unknown> };
  private avoided: readonly number[] = [];
  private regions = 0;
  private wordsKept = 0;

  /** Throws if the host does not let code be generated. */
  constructor(
    private readonly cpu: Cpu,
    memory: WasmMemory,
    callouts: Callouts,
    private readonly makeFloatUnit: () => Uint8Array,
  ) {
    if (!wasm) throw new Error('there is no WebAssembly');
    const { arena } = cpu.bus.memory;
    this.epochs = arena.allocate(Int32Array, MODES).fill(1);
    this.entries = arena.allocate(Int32Array, 2 * (MODES << MODE_KEY_SHIFT));
    this.regionStarts = arena.allocate(Uint8Array, MODES << MODE_KEY_SHIFT);
    this.table = new wasm.Table({ element: 'anyfunc', initial: 1 + MOST_REGIONS });
    this.imports = { host: { memory, table: this.table, ...callouts } };
    this.dispatch = this.instantiate(
      dispatcherFor(cpu, { epochs: this.epochs, entries: this.entries, regionStarts: this.regionStarts }),
    )[0];
    cpu.bus.memory.onCodeChanged = (modes) => this.endEpochs(modes);
    cpu.mmu.onRemapAll = () => this.endEpochs(ALL_MODES);
    cpu.mmu.onRemap = (page) => {
      if (this.mappings[page] !== UNUSED) this.remapped |= 1 << (page >> MODE_PAGE_SHIFT);
    };
  }

  /**
   * Whether a valid region starts at this address. Call it before `dispatch`: it brings the mode's epoch up to date.
   */
  canEnter(mode: number, address: number): boolean {
    const key = keyOf(mode, address);
    if ((this.remapped >> mode) & 1) this.checkMappings(mode);
    if (this.regionStarts[key] !== Start.region || address & 1) return false;
    if (this.entries[2 * key] !== this.epochs[mode]) this.lookUp(mode, key);
    return this.entries[2 * key + 1] !== 0;
  }

  /** Installs the stepper in slot 0 of the table, which `dispatch` calls where there is no region. */
  setStepper(code: Uint8Array): void {
    this.table.set(0, this.instantiate(moduleOf([code], 'nothing'))[0]);
  }

  /** Adds several regions as one module, because making a module costs as much as translating many instructions. */
  add(mode: number, regions: readonly CompiledRegion[]): void {
    if (this.regions + regions.length > MOST_REGIONS || this.wordsKept > MOST_WORDS) this.clear();
    const any = (flag: 'callsOut' | 'callsFloatUnit'): boolean =>
      regions.some(({ blocks }) =>
        blocks.some(({ instructions }) => instructions.some(({ operands }) => operands[flag])),
      );
    const floats = any('callsFloatUnit');
    if (floats) this.imports.host.float ??= this.instantiate(moduleOf([this.makeFloatUnit()], 'nothing'))[0];
    const functions = this.instantiate(
      moduleOf(
        regions.map(({ code }) => code),
        floats ? 'float' : any('callsOut') ? 'callouts' : 'nothing',
      ),
    );
    for (const [index, { blocks }] of regions.entries()) this.register(mode, blocks, functions[index]);
  }

  private register(mode: number, blocks: readonly BasicBlock[], run: WasmFunction): void {
    const addresses: number[] = [];
    const words: number[] = [];
    const immediates: number[] = [];
    for (const { instructions } of blocks) {
      for (const { operands } of instructions) {
        immediates.push(...operands.immediates);
        for (let index = 0; index < operands.words.length; index++) {
          if (operands.words[index] === VARIABLE) continue;
          addresses.push((operands.address + 2 * index) & 0o177777);
          words.push(operands.words[index]);
        }
      }
    }
    const region = {
      slot: ++this.regions,
      relocating: this.cpu.mmu.relocating,
      starts: blocks.map(({ start }) => start),
      addresses,
      words,
      immediates,
    };
    this.wordsKept += words.length;
    this.table.set(region.slot, run);
    for (const start of region.starts) {
      const key = keyOf(mode, start);
      this.regionStarts[key] = Start.region;
      this.candidates.set(key, [region, ...(this.candidates.get(key) ?? NONE)].slice(0, MOST_CANDIDATES));
    }
    this.validate(mode, region);
  }

  /** Empties the cache. From now on `dispatch` and the stepper return when they reach one of these keys. */
  avoid(keys: readonly number[]): void {
    this.avoided = keys;
    this.clear();
  }

  clear(): void {
    for (let slot = 1; slot <= this.regions; slot++) this.table.set(slot, null);
    this.regions = this.wordsKept = 0;
    this.candidates.clear();
    this.variables.clear();
    this.regionStarts.fill(0);
    for (const key of this.avoided) this.regionStarts[key] = Start.avoided;
    this.endEpochs(ALL_MODES);
  }

  private instantiate(bytes: Uint8Array): Readonly<Record<number, WasmFunction>> {
    if (!wasm) throw new Error('there is no WebAssembly');
    return new wasm.Instance(new wasm.Module(bytes), this.imports).exports;
  }

  private endEpochs(modes: number): void {
    for (let mode = 0; mode < MODES; mode++) {
      if (((modes >> mode) & 1) === 0) continue;
      this.epochsEnded++;
      // When the numbers wrap, clear the entries, so that an old one cannot pass for current.
      if (++this.epochs[mode] === LAST_EPOCH) {
        this.entries.fill(0);
        this.epochs.fill(1);
      }
      this.mappings.fill(UNUSED, mode << MODE_PAGE_SHIFT, (mode + 1) << MODE_PAGE_SHIFT);
    }
  }

  private mappingOf(page: number): number {
    const { par, pdr } = this.cpu.mmu;
    return ((pdr[page] & ~(Pdr.accessed | Pdr.written)) << 16) | par[page];
  }

  private checkMappings(mode: number): void {
    this.remapped &= ~(1 << mode);
    for (let page = mode << MODE_PAGE_SHIFT; page < (mode + 1) << MODE_PAGE_SHIFT; page++) {
      if (this.mappings[page] !== UNUSED && this.mappings[page] !== this.mappingOf(page)) this.endEpochs(1 << mode);
    }
  }

  private lookUp(mode: number, key: number): void {
    this.entries[2 * key] = this.epochs[mode];
    this.entries[2 * key + 1] = 0;
    for (const region of this.candidates.get(key) ?? NONE) if (this.validate(mode, region)) return;
  }

  /**
   * Compares a region with memory. If it matches, marks its words as code, so that a write to one ends the epoch, and
   * makes its blocks available to `dispatch`.
   */
  private validate(mode: number, region: Region): boolean {
    const { slot, relocating, starts, addresses, words } = region;
    const { mmu, bus } = this.cpu;
    const { words: stored, code } = bus.memory;
    if (relocating !== mmu.relocating) return false;
    for (let pass = 0, virtualBlock = -1, physicalBlock = -1; pass < 2; pass++) {
      for (let index = 0; index < addresses.length; index++) {
        const virtual = (mode << MODE_SPACE_SHIFT) | addresses[index];
        if ((virtual & ~MMU_BLOCK_MASK) !== virtualBlock) {
          virtualBlock = virtual & ~MMU_BLOCK_MASK;
          physicalBlock = mmu.locateInMemory(virtualBlock);
          this.mappings[virtual >> PAGE_SHIFT] = this.mappingOf(virtual >> PAGE_SHIFT);
        }
        const at = (physicalBlock | (virtual & MMU_BLOCK_MASK)) >> 1;
        if (pass === 1) code[at] |= 1 << mode;
        else if (physicalBlock < 0 || stored[at] !== words[index]) {
          this.wordsCompared += index;
          if (region.immediates.includes(addresses[index])) this.findVariables(mode, region);
          return false;
        }
      }
    }
    this.wordsCompared += 2 * words.length;
    for (let index = 0; index < starts.length; index++) {
      const key = keyOf(mode, starts[index]);
      this.entries[2 * key] = this.epochs[mode];
      this.entries[2 * key + 1] = (slot << BLOCK_BITS) | (index + 1);
    }
    return true;
  }

  /** If only immediate operands differ from memory, notes them as variables and drops the region. */
  private findVariables(mode: number, region: Region): void {
    const { mmu, bus } = this.cpu;
    const { starts, addresses, words, immediates } = region;
    const changed: number[] = [];
    for (const [index, address] of addresses.entries()) {
      const physical = mmu.locateInMemory((mode << MODE_SPACE_SHIFT) | address);
      this.wordsCompared++;
      if (physical >= 0 && bus.memory.words[physical >> 1] === words[index]) continue;
      if (physical < 0 || !immediates.includes(address)) return;
      changed.push(address);
    }
    for (const address of changed) this.variables.add(keyOf(mode, address));
    for (const key of starts.map((start) => keyOf(mode, start)))
      this.candidates.set(
        key,
        (this.candidates.get(key) ?? NONE).filter((other) => other !== region),
      );
  }
}
