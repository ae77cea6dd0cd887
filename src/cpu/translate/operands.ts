// Collects the WebAssembly code for one instruction, and generates the part that reaches its operands.
//
// Every check comes before any effect: autoincrements and autodecrements are held back until `commit`, and memory is
// written last. So an instruction that meets anything unusual can bail out, and the interpreter does the whole of it.
import { HIGH_STACK } from '../cpu.ts';
import { STACK_CHECKED_MODES, WORD } from '../execute/operands.ts';
import { DATA_SPACE, MODE_SPACE_SHIFT } from '../mmu.ts';
import { KERNEL, PC, SP } from '../status.ts';
import { MMU_BLOCK_MASK, MMU_BLOCK_SHIFT, PSW_BLOCK, type Tlb } from '../tlb.ts';
import { EXIT, Local, Shared, type TranslationContext } from './frame.ts';
import {
  add,
  and,
  brIf,
  type Code,
  callOut,
  get,
  less,
  load,
  or,
  set,
  shiftLeft,
  shiftRightUnsigned,
  tee,
  unequal,
} from './wasm.ts';

export type OperandWidth = 8 | 16;

/** Thrown during translation for a form of an instruction that is always left to the interpreter. */
export const UNTRANSLATABLE: object = {};

/** Stands among an instruction's words for one that is read from memory each time. */
export const VARIABLE = -1;

const WORD_BITS = 0o177777;
const PSW_ADDRESS = 0o177776;
const SIGN = 1 << 31;
const REGISTERS: readonly Code[] = Array.from({ length: PC }, (_, number) => get(Local.registers + number));
export const PHYSICAL: Code = get(Local.physical);

/** An address space, as the upper bits of a virtual address: `fixed`, with any bits `added` at run time. */
export interface Space {
  readonly fixed: number;
  readonly added?: Code;
}

export class Operands {
  readonly code: Code[] = [];
  /** The instruction's words that have been read so far. */
  readonly words: number[] = [];
  /** The addresses of those of its words that are immediate operands. */
  readonly immediates: number[] = [];
  mayBailOut = false;
  /** The instruction is a comparison or a test. */
  setsOnlyFlags = false;
  callsFloatUnit = false;
  /** The registers that the instruction reads, and those that it writes, as a bit for each. */
  used = 0;
  changed = 0;
  readonly data: Space;
  /** By register: the autoincrements and autodecrements that `commit` has yet to apply. */
  private readonly steps = [0, 0, 0, 0, 0, 0, 0];

  constructor(
    readonly context: TranslationContext,
    readonly address: number,
    /** The word at an address of instruction space; negative if reading it would fault or have a side effect. */
    private readonly wordAt: (address: number) => number,
    /** Whether operands are reached by callouts, because the instruction has been seen to access a device. */
    readonly callsOut: boolean,
  ) {
    this.data = { fixed: (context.mode << MODE_SPACE_SHIFT) | DATA_SPACE };
  }

  /** PC at this point of the instruction. */
  get pc(): number {
    return (this.address + 2 * this.words.length) & WORD_BITS;
  }

  nextWord(): number {
    const word = this.wordAt(this.pc);
    if (word < 0) throw UNTRANSLATABLE;
    this.words.push(word);
    return word;
  }

  /** The next word as an operand: a constant, unless the program keeps a variable there. */
  immediate(width: OperandWidth): Code {
    const { pc, context } = this;
    const word = this.nextWord();
    this.immediates.push(pc);
    if (!context.isVariable(pc)) return width === WORD ? word : word & 0o377;
    this.words[this.words.length - 1] = VARIABLE;
    return this.readMemory(pc, width, { fixed: context.mode << MODE_SPACE_SHIFT });
  }

  shared(index: number): Code {
    return load(32, this.context.shared + 4 * index);
  }

  bailOutIf(condition: Code): void {
    this.mayBailOut = true;
    this.code.push(brIf(condition, EXIT));
  }

  /** Keeps a value in a local, unless it is a constant. */
  hold(local: number, value: Code): Code {
    if (typeof value === 'number') return value;
    this.code.push(set(local, value));
    return get(local);
  }

  /** A register's value, with its pending steps applied. */
  register(number: number): Code {
    if (number === PC) return this.pc;
    this.used |= 1 << number;
    return this.steps[number] ? and(add(REGISTERS[number], this.steps[number]), WORD_BITS) : REGISTERS[number];
  }

  /** Adds a pending autoincrement or autodecrement, and returns the register's new value. */
  step(number: number, amount: number): Code {
    this.steps[number] += amount;
    return this.register(number);
  }

  /** Writes a register. Call it only after `commit`. */
  setRegister(number: number, value: Code): void {
    if (number === PC) throw UNTRANSLATABLE;
    this.changed |= 1 << number;
    this.code.push(set(Local.registers + number, value));
  }

  /** Applies the pending steps. After this the instruction must not bail out. */
  commit(): void {
    for (let number = 0; number < PC; number++) {
      if (this.steps[number]) this.setRegister(number, this.register(number));
      this.steps[number] = 0;
    }
  }

  /** The 16-bit address of an operand in modes 1 to 7, which is in data space. */
  addressOf(specifier: number, width: OperandWidth): Code {
    const mode = (specifier >> 3) & 7;
    const number = specifier & 7;
    if (number === PC && mode === 3) return this.nextWord();
    if (number === PC && mode < 6) throw UNTRANSLATABLE;
    const size = width === WORD || number === SP || mode & 1 ? 2 : 1;
    const index = mode >= 6 ? this.nextWord() : 0;
    if (mode === 4 || mode === 5) this.step(number, -size);
    const address = mode >= 6 ? and(add(this.register(number), index), WORD_BITS) : this.register(number);
    if (mode === 2 || mode === 3) this.step(number, size);
    return mode > 1 && mode & 1 ? this.readMemory(address, WORD, this.data) : address;
  }

  /** `addressOf` for an operand that will be written, with the check of the stack limit. */
  addressToWrite(specifier: number, width: OperandWidth): Code {
    const address = this.addressOf(specifier, width);
    if ((specifier & 7) === SP && STACK_CHECKED_MODES.includes((specifier >> 3) & 7)) this.checkStack(address);
    return address;
  }

  /**
   * Whether the address is the constant 177776, in kernel mode. If so, adds a check that it maps to the PSW at run
   * time.
   */
  reachesPsw(address: Code, table: Tlb): boolean {
    if (address !== PSW_ADDRESS || this.context.mode !== KERNEL) return false;
    this.bailOutIf(unequal(this.entry(table, address, this.data), PSW_BLOCK));
    return true;
  }

  /** Code that loads from a virtual address. Use it at once: the next access overwrites PHYSICAL. */
  readMemory(address: Code, width: OperandWidth, space: Space): Code {
    this.locate(this.context.cpu.mmu.reads, address, width, space);
    return load(width, 0, PHYSICAL);
  }

  /** Prepares for a callout, by putting the virtual address in PHYSICAL. */
  locateForHost(address: Code): void {
    this.code.push(set(Local.physical, or(address, this.data.fixed)));
  }

  readThroughHost(width: OperandWidth): Code {
    const value = callOut('read', PHYSICAL, width);
    this.bailOutIf(less(tee(Local.destination, value), 0));
    return get(Local.destination);
  }

  /** Sets PHYSICAL for a write. Bails out on a TLB miss, or if the word is marked as code. */
  locateToWrite(address: Code, width: OperandWidth, space: Space): void {
    const { mmu, bus } = this.context.cpu;
    this.locate(mmu.writes, address, width, space);
    this.bailOutIf(load(8, bus.memory.code.byteOffset, shiftRightUnsigned(PHYSICAL, 1)));
  }

  locatePush(): void {
    const address = this.step(SP, -2);
    this.checkStack(address);
    this.locateToWrite(address, WORD, this.data);
  }

  pop(): Code {
    const address = this.register(SP);
    this.step(SP, 2);
    return this.readMemory(address, WORD, this.data);
  }

  private checkStack(address: Code): void {
    if (this.context.mode === KERNEL)
      this.bailOutIf(or(less(address, this.shared(Shared.yellowZone)), less(HIGH_STACK - 1, address)));
  }

  private entry({ entries }: Tlb, address: Code, { fixed, added }: Space): Code {
    const index = shiftRightUnsigned(added ? or(address, added) : address, MMU_BLOCK_SHIFT);
    return load(32, entries.byteOffset + 4 * (fixed >> MMU_BLOCK_SHIFT), shiftLeft(index, 2));
  }

  /** Sets PHYSICAL from the TLB. Bails out on a miss, or on a word at an odd address. */
  private locate(table: Tlb, virtual: Code, width: OperandWidth, space: Space): void {
    const address = REGISTERS.includes(virtual) ? virtual : this.hold(Local.physical, virtual);
    const physical = tee(Local.physical, or(this.entry(table, address, space), and(address, MMU_BLOCK_MASK)));
    this.bailOutIf(and(physical, width === WORD ? SIGN | 1 : SIGN));
  }
}
