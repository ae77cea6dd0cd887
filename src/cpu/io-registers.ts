// The processor's own registers in the I/O page. Which exist depends on the model.
import { type IoRegister, LOW_BYTE, merge } from '../unibus/registers.ts';
import type { Unibus } from '../unibus/unibus.ts';
import type { Mmu } from './mmu.ts';
import { MMR0_ADDRESS, Mmr0, PAGE_REGISTERS, PAR_OFFSET } from './mmu-registers.ts';
import type { Model } from './models.ts';
import { TRACE_BIT } from './status.ts';

const PIRQ_REQUESTS = 0o177000;
const STACK_LIMIT_BITS = 0o177400;

/** The part of the processor's state that these registers read and write. `Cpu` describes each field. */
export interface RegisterState {
  readonly model: Model;
  psw: number;
  flagsLoaded: boolean;
  stackLimit: number;
  programmedRequests: number;
  readonly programmedLevel: number;
  errors: number;
  readonly latches: Record<string, number>;
}

export function processorRegisters(cpu: RegisterState, mmu: Mmu, bus: Unibus): IoRegister[] {
  const { model } = cpu;
  const registers: IoRegister[] = [
    {
      name: 'PSW',
      address: 0o777776,
      peek: () => cpu.psw,
      write: (value, lanes) => {
        cpu.psw = merge(cpu.psw, value, lanes & ~TRACE_BIT);
        if (lanes & LOW_BYTE) cpu.flagsLoaded = true;
      },
    },
    {
      name: 'STKLIM',
      address: 0o777774,
      peek: () => cpu.stackLimit,
      write: (value, lanes) => {
        cpu.stackLimit = merge(cpu.stackLimit, value, lanes & STACK_LIMIT_BITS);
      },
    },
    ...managementRegisters(mmu),
  ];
  if (model.programmedInterrupts) {
    registers.push(
      {
        name: 'PIRQ',
        address: 0o777772,
        // The highest level asked for shows twice, in bits 7-5 and 3-1.
        peek: () => cpu.programmedRequests | (cpu.programmedLevel * 0o42),
        write: (value, lanes) => {
          cpu.programmedRequests = merge(cpu.programmedRequests, value, lanes & PIRQ_REQUESTS);
          bus.clock.endSlice();
        },
      },
      latch(cpu, 'MBRK', 0o777770, LOW_BYTE),
    );
  }
  return model.systemRegisters ? [...registers, ...systemRegisters(cpu, bus)] : registers;
}

function managementRegisters(mmu: Mmu): IoRegister[] {
  const { model } = mmu;
  const registers: IoRegister[] = [
    {
      name: 'MMR0',
      address: MMR0_ADDRESS,
      peek: () => mmu.mmr0,
      write: (value, lanes) => mmu.setMmr0(merge(mmu.mmr0, value, lanes & ~Mmr0.page & ~Mmr0.complete)),
    },
    // The 11/40 answers here too, with nothing in it.
    { name: 'MMR1', address: 0o777574, peek: () => (model.separateSpaces ? mmu.mmr1 : 0) },
    { name: 'MMR2', address: 0o777576, peek: () => mmu.mmr2 },
  ];
  if (model.separateSpaces) {
    registers.push({
      name: 'MMR3',
      address: 0o772516,
      steersDma: true,
      peek: () => mmu.mmr3,
      write: (value, lanes) => mmu.setMmr3(merge(mmu.mmr3, value, lanes)),
    });
  }
  for (const mode of model.modes) {
    const { address, letter } = PAGE_REGISTERS[mode];
    for (let index = 0; index < (model.separateSpaces ? 16 : 8); index++) {
      const page = mode * 16 + index;
      const name = (kind: string): string => `${letter}${index < 8 ? 'I' : 'D'}${kind}${index & 7}`;
      registers.push(
        {
          name: name('PDR'),
          address: address + 2 * index,
          steady: true,
          peek: () => mmu.pdr[page],
          write: (value, lanes) => mmu.setPage(page, mmu.par[page], merge(mmu.pdr[page], value, lanes)),
        },
        {
          name: name('PAR'),
          address: address + PAR_OFFSET + 2 * index,
          steady: true,
          peek: () => mmu.par[page],
          write: (value, lanes) => mmu.setPage(page, merge(mmu.par[page], value, lanes), mmu.pdr[page]),
        },
      );
    }
  }
  return registers;
}

/** The 11/70's system registers. No cache is modelled, so they report no errors, and a hit for every access. */
function systemRegisters(cpu: RegisterState, bus: Unibus): IoRegister[] {
  const constant = (name: string, address: number, value: number): IoRegister => ({ name, address, peek: () => value });
  return [
    // With no error to hold, the address registers follow the bus, and so show their own address.
    constant('LOWERR', 0o777740, 0o177740),
    constant('HIGHERR', 0o777742, 0o3),
    constant('MEMERR', 0o777744, 0),
    latch(cpu, 'CCR', 0o777746, 0o77),
    latch(cpu, 'MAINT', 0o777750, 0o177776),
    constant('HITMISS', 0o777752, 0o77),
    { name: 'SYSSIZE', address: 0o777760, peek: () => (bus.memory.size >> 6) - 1 },
    constant('SYSSIZEHIGH', 0o777762, 0),
    { name: 'SYSID', address: 0o777764, peek: () => cpu.latches.SERIAL ?? 0o11064 },
    {
      name: 'CPUERR',
      address: 0o777766,
      peek: () => cpu.errors,
      write: () => {
        cpu.errors = 0;
      },
    },
  ];
}

/** A register that holds what is written to it and has no other effect here. */
function latch(cpu: RegisterState, name: string, address: number, bits: number): IoRegister {
  return {
    name,
    address,
    peek: () => cpu.latches[name] ?? 0,
    write: (value, lanes) => {
      cpu.latches[name] = merge(cpu.latches[name] ?? 0, value, lanes & bits);
    },
  };
}
