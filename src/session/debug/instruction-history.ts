// The latest instructions, each with the registers as it found them.
import { octal } from '../../common/words.ts';
import { PC } from '../../cpu/status.ts';
import { disassemble } from '../../isa/disassemble.ts';
import { REGISTER_NAMES } from '../../isa/instructions.ts';
import type { Machine } from '../../machine/machine.ts';
import { UNIBUS_ADDRESS } from '../../unibus/unibus.ts';

export const LONGEST_HISTORY = 262_144;

/** An entry is the eight registers, the PSW, and the three words at PC. */
const PSW_AT = 8;
const CODE_AT = 9;
const ENTRY_WORDS = 12;

export class InstructionHistory {
  private entries = new Uint16Array();
  private count = 0;

  constructor(private readonly machine: Machine) {}

  get length(): number {
    return this.entries.length / ENTRY_WORDS;
  }

  /** Forgets what was kept. While the length is not 0, the interpreter runs one instruction at a time. */
  set length(instructions: number) {
    this.entries = new Uint16Array(instructions * ENTRY_WORDS);
    this.count = 0;
    this.machine.interpreter.beforeInstruction = instructions > 0 ? () => this.note() : undefined;
  }

  /** A heading, and up to `most` instructions, the latest last. */
  lines(most: number): string[] {
    const shown = Math.min(most, this.count, this.length);
    const heading = ['PC', 'PSW', ...REGISTER_NAMES.slice(0, PC), 'Instruction'].map((name) => name.padEnd(6));
    return [heading.join(' '), ...Array.from({ length: shown }, (_, index) => this.line(this.count - shown + index))];
  }

  private entry(number: number): Uint16Array {
    const at = (number % this.length) * ENTRY_WORDS;
    return this.entries.subarray(at, at + ENTRY_WORDS);
  }

  private line(number: number): string {
    const entry = this.entry(number);
    const { text } = disassemble(entry[PC], (address) => entry[CODE_AT + (address - entry[PC]) / 2]);
    return `${[entry[PC], entry[PSW_AT], ...entry.subarray(0, PC)].map((word) => octal(word)).join(' ')} ${text}`;
  }

  private note(): void {
    const { cpu, bus } = this.machine;
    const entry = this.entry(this.count++);
    entry.set(cpu.r);
    entry[PSW_AT] = cpu.psw;
    for (let index = 0; CODE_AT + index < ENTRY_WORDS; index++) {
      const physical = cpu.mmu.locate(cpu.codeSpace | ((cpu.r[PC] + 2 * index) & 0o177777));
      if (physical === undefined) entry[CODE_AT + index] = 0;
      else
        entry[CODE_AT + index] =
          physical < bus.memory.size ? bus.memory.readWord(physical) : bus.peek(physical & UNIBUS_ADDRESS);
    }
  }
}
