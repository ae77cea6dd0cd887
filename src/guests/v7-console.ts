// The console's modes under a real V7 kernel, read out of memory through the symbol table of its file. It only looks.
import { KERNEL_DATA } from '../cpu/cpu.ts';
import { DlAddress } from '../devices/dl11.ts';
import type { GuestTty } from '../machine/guest-kernel.ts';
import type { Machine } from '../machine/machine.ts';
import { elementsOf, type KernelFile } from './kernel-files.ts';

const TtyAt = { rawQueue: 0, outputQueue: 12, address: 26, flags: 30, erase: 39, kill: 40 } as const;
const PROC_BYTES = 28;
const WCHAN_AT = 20;
/** In either mode a program gets each key as it is typed. The second is also the flag of earlier editions. */
const CBREAK = 0o2;
const RAW = 0o40;

/** Undefined unless one of these kernels is running and has opened the console. */
export function v7Console({ cpu, bus }: Machine, files: readonly KernelFile[]): GuestTty | undefined {
  const word = (address: number): number => {
    const physical = cpu.mmu.locate(KERNEL_DATA | (address & 0o177776));
    return physical !== undefined && physical < bus.memory.size ? bus.memory.readWord(physical) : 0;
  };
  const byte = (address: number): number => (word(address) >> (8 * (address & 1))) & 0o377;
  const running = files.find(({ symbols }) => {
    const tty = symbols.get('_kl11');
    return tty !== undefined && word(tty + TtyAt.address) === (DlAddress.RCSR & 0o177777);
  });
  if (!running) return undefined;

  const tty = running.symbols.get('_kl11') ?? 0;
  const flags = word(tty + TtyAt.flags);
  return {
    erase: byte(tty + TtyAt.erase),
    kill: byte(tty + TtyAt.kill),
    flags: flags & CBREAK ? flags | RAW : flags,
    typedAhead: word(tty + TtyAt.rawQueue),
    unprinted: word(tty + TtyAt.outputQueue),
    reading: elementsOf(running, '_proc', PROC_BYTES).some((proc) => word(proc + WCHAN_AT) === tty),
  };
}
