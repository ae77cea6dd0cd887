// The processor as plain data, for the page's debugger. Looking has no side effect.
import { MODE_SPACE_SHIFT } from '../cpu/mmu.ts';
import { Mmr3, Pdr } from '../cpu/mmu-registers.ts';
import { PC } from '../cpu/status.ts';
import type { Machine } from '../machine/machine.ts';
import { findAddress, instructionAt } from '../session/places.ts';
import type { SymbolTable } from './symbols.ts';

export interface CodeLine {
  readonly address: number;
  readonly label: string | undefined;
  readonly text: string;
}

export interface PageView {
  /** Such as "I3". */
  readonly name: string;
  readonly virtual: number;
  readonly physical: number;
  readonly bytes: number;
  readonly access: string;
}

export interface CpuView {
  readonly registers: readonly number[];
  readonly psw: number;
  readonly switches: number;
  readonly display: number;
  readonly relocating: boolean;
  /** Those of the present mode that can be used. */
  readonly pages: readonly PageView[];
}

const ACCESS = ['', 'read', 'read', '', 'read, write', 'read, write', 'read, write', ''];
const DATA_SPACE_ENABLES = [0o4, 0o2, 0, 0o1];
const CLICK = 0o100;
const PAGE = 0o20000;

export function cpuView({ cpu, panel }: Machine): CpuView {
  const { mmu } = cpu;
  const first = (cpu.mode << MODE_SPACE_SHIFT) / PAGE;
  const count = mmu.mmr3 & ~(Mmr3.enable22Bit | Mmr3.unibusMap) & DATA_SPACE_ENABLES[cpu.mode] ? 16 : 8;
  const pages = Array.from({ length: mmu.relocating ? count : 0 }, (_, index): PageView => {
    const pdr = mmu.pdr[first + index];
    const length = ((pdr >> 8) & 0o177) * CLICK;
    const skipped = pdr & Pdr.downward ? length : 0;
    return {
      name: `${index < 8 ? 'I' : 'D'}${index % 8}`,
      virtual: (index % 8) * PAGE + skipped,
      physical: mmu.par[first + index] * CLICK + skipped,
      bytes: pdr & Pdr.downward ? PAGE - length : length + CLICK,
      access: ACCESS[pdr & Pdr.access],
    };
  });
  const { switches, display } = panel;
  return {
    registers: [...cpu.r],
    psw: cpu.psw,
    switches,
    display,
    relocating: mmu.relocating,
    pages: pages.filter(({ access }) => access),
  };
}

/** Instructions of the present mode, from an address or else from PC. An address that has a name is shown by it. */
export function codeView(machine: Machine, symbols: SymbolTable, count: number, from?: number): CodeLine[] {
  const lines: CodeLine[] = [];
  const named = (digits: string): string => symbols.nameAt(Number.parseInt(digits, 8)) ?? digits;
  for (let address = from ?? machine.cpu.r[PC]; lines.length < count && address <= 0o177776; ) {
    const instruction = instructionAt(machine, address, true);
    if (!instruction) break;
    const text = /^(TRAP|EMT|MARK|SPL|\.)/.test(instruction.text)
      ? instruction.text
      : instruction.text.replace(/(?<=[ ,@]|@#)[0-7]+(?=,|$)/g, named);
    lines.push({ address, label: symbols.labelAt(address), text });
    address += 2 * instruction.words;
  }
  return lines;
}

/** Undefined where nothing answers. */
export function memoryView(machine: Machine, from: number, words: number, virtual: boolean): (number | undefined)[] {
  return Array.from({ length: words }, (_, index) => findAddress(machine, (from & ~1) + 2 * index, virtual)?.get());
}
