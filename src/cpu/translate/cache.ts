// Keeps translated regions, and knows which of them can be entered now.
//
// A region belongs to no place in memory: it is good wherever the same words stand at the same virtual addresses. So a
// program that is run again, or swapped, finds its old translations. Each mode has an epoch, which ends when its
// instructions may have changed. A region is compared with memory once in an epoch, when it is first wanted.
import { type WasmFunction, type WasmMemory, type WasmTable, wasm } from '../../common/web-assembly.ts';
import type { Cpu } from '../cpu.ts';
import { MODE_SPACE_SHIFT } from '../mmu.ts';
import { Pdr } from '../mmu-registers.ts';
import { PC } from '../status.ts';
import { MMU_BLOCK_MASK, PAGE_SHIFT, PAGES } from '../tlb.ts';
import type { Callouts } from './callouts.ts';
import { Outcome } from './frame.ts';
import type { BasicBlock } from './region.ts';
import {
  and,
  block,
  br,
  brIf,
  callTable,
  equal,
  functionOf,
  get,
  I32,
  ifElse,
  type Label,
  load,
  loop,
  moduleOf,
  or,
  set,
  shiftLeft,
  shiftRightUnsigned,
  when,
} from './wasm.ts';

/** Past either, everything is thrown away. */
const MOST_REGIONS = 3000;
const MOST_WORDS = 150_000;
/** Regions that are kept for one address, from different programs. */
const MOST_CANDIDATES = 8;
const MODES = 4;
const ALL_MODES = (1 << MODES) - 1;
const MODE_PAGE_SHIFT = MODE_SPACE_SHIFT - PAGE_SHIFT;
const UNUSED = -1;
const LAST_EPOCH = 2 ** 30;
const MODE_KEY_SHIFT = 15;
const BLOCK_BITS = 8;
const NONE: readonly Region[] = [];

export interface CompiledRegion {
  readonly blocks: readonly BasicBlock[];
  readonly code: Uint8Array;
}

interface Region {
  readonly slot: number;
  /** Instruction times depend on it. */
  readonly relocating: boolean;
  readonly starts: readonly number[];
  readonly addresses: readonly number[];
  readonly words: readonly number[];
}

/** Names a mode and an even address. */
export const keyOf = (mode: number, address: number): number => (mode << MODE_KEY_SHIFT) | (address >> 1);

export class RegionCache {
  /** Words compared with memory, and epochs ended, since whoever reads these last cleared them. */
  wordsCompared = 0;
  epochsEnded = 0;
  /** Takes the mode, and runs regions and the stepper in turn. Its Outcome is `left` if `canEnter` must be asked. */
  readonly dispatch: WasmFunction;
  /** By key: whether some region begins there, in whichever program. */
  readonly regionStarts: Uint8Array;
  private readonly epochs: Int32Array;
  /** Two words for each key: the epoch in which it was looked up, and the region and block found, or 0. */
  private readonly entries: Int32Array;
  private readonly candidates = new Map<number, Region[]>();
  /** How each page that this epoch has looked at was mapped then. */
  private readonly mappings = new Int32Array(PAGES).fill(UNUSED);
  /** A bit for each mode in which one of those has been loaded since. Often it has been put back as it was. */
  private remapped = 0;
  private readonly table: WasmTable;
  private readonly imports: { readonly host: Record<string, unknown> };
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
    this.dispatch = this.instantiate(this.dispatcher())[0];
    cpu.bus.memory.onCodeChanged = (modes) => this.endEpochs(modes);
    cpu.mmu.onRemapAll = () => this.endEpochs(ALL_MODES);
    cpu.mmu.onRemap = (page) => {
      if (this.mappings[page] !== UNUSED) this.remapped |= 1 << (page >> MODE_PAGE_SHIFT);
    };
  }

  /** Call it before `dispatch`, which trusts the mode's epoch. */
  canEnter(mode: number, address: number): boolean {
    const key = keyOf(mode, address);
    if ((this.remapped >> mode) & 1) this.checkMappings(mode);
    if (this.regionStarts[key] === 0 || address & 1) return false;
    if (this.entries[2 * key] !== this.epochs[mode]) this.lookUp(mode, key);
    return this.entries[2 * key + 1] !== 0;
  }

  /** What `dispatch` calls where there is no region. It has slot 0. */
  setStepper(code: Uint8Array): void {
    this.table.set(0, this.instantiate(moduleOf([code], 'nothing'))[0]);
  }

  /** Regions are added together, because a module costs as much as some dozens of instructions do. */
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
    for (const { instructions } of blocks) {
      for (const { operands } of instructions) {
        for (let index = 0; index < operands.words.length; index++) {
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
    };
    this.wordsKept += words.length;
    this.table.set(region.slot, run);
    for (const start of region.starts) {
      const key = keyOf(mode, start);
      this.regionStarts[key] = 1;
      this.candidates.set(key, [region, ...(this.candidates.get(key) ?? NONE)].slice(0, MOST_CANDIDATES));
    }
    this.validate(mode, region);
  }

  clear(): void {
    for (let slot = 1; slot <= this.regions; slot++) this.table.set(slot, null);
    this.regions = this.wordsKept = 0;
    this.candidates.clear();
    this.regionStarts.fill(0);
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
      // An epoch's number must never come round to one that is still in an entry.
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

  /** If the region's words are there, marks them in memory and opens its blocks. */
  private validate(mode: number, { slot, relocating, starts, addresses, words }: Region): boolean {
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

  private dispatcher(): Uint8Array {
    const [MODE, EPOCH, ENTRY, OUTCOME] = [0, 1, 2, 3];
    const [again, done]: Label[] = [{}, {}];
    const { byteOffset } = this.entries;
    const pc = load(16, this.cpu.r.byteOffset + 2 * PC);
    const next = [
      when(and(pc, 1), [set(OUTCOME, Outcome.bailedOut), br(done)]),
      set(ENTRY, shiftLeft(or(shiftLeft(get(MODE), MODE_KEY_SHIFT + 1), pc), 2)),
      ifElse(equal(load(32, byteOffset, get(ENTRY)), get(EPOCH)), set(ENTRY, load(32, byteOffset + 4, get(ENTRY))), [
        brIf(load(8, this.regionStarts.byteOffset, shiftRightUnsigned(get(ENTRY), 3)), done),
        set(ENTRY, 0),
      ]),
      set(OUTCOME, callTable(shiftRightUnsigned(get(ENTRY), BLOCK_BITS), and(get(ENTRY), (1 << BLOCK_BITS) - 1))),
      brIf(equal(get(OUTCOME), Outcome.exited), again),
    ];
    const body = [
      set(EPOCH, load(32, this.epochs.byteOffset, shiftLeft(get(MODE), 2))),
      block(done, loop(again, next)),
      get(OUTCOME),
    ];
    return moduleOf([functionOf(body, [[3, I32]])], 'table');
  }
}
