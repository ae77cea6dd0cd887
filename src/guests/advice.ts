// Notices when a system that was booted has come to grief, and says what to try.
import { octal } from '../common/words.ts';
import { KERNEL_DATA } from '../cpu/cpu.ts';
import { KERNEL, Vector } from '../cpu/status.ts';
import type { Machine } from '../machine/machine.ts';
import { SECOND } from '../unibus/clock.ts';
import { describeAbsent } from './absent-device.ts';

/** So many faults in a row at one place, with no disk command between, are a loop. */
const LOOP = 200;
/** A kernel that stays this long in the handler of a bus error has panicked. One that only looks for a device returns. */
const PANIC_TIME = 2 * SECOND;
/** How much stack such a handler may take. */
const HANDLER_STACK = 0o1000;

const FAULTS: Readonly<Record<number, string>> = {
  [Vector.busError]: 'a bus error',
  [Vector.reserved]: 'an instruction that this processor lacks',
  [Vector.management]: 'a memory management fault',
};

/** The kernel's latest access to the I/O page that nothing answered. */
interface TimeOut {
  readonly address: number;
  readonly time: number;
  /** The PC that its trap saved, and where on the kernel's stack. */
  readonly pc: number;
  readonly savedAt: number;
  /** When the kernel was last seen outside that trap's handler. */
  outsideAt: number;
}

export class Advice {
  /** From a native boot until advice has been given, or the machine has been put to other use. */
  watching = false;
  private last = { vector: 0, pc: 0, commands: 0, times: 0 };
  private timeOut: TimeOut | undefined = undefined;

  constructor(
    private readonly machine: Machine,
    private readonly notice: (text: string) => void,
  ) {
    const { cpu, bus } = machine;
    let unanswered = { address: 0, time: -1 };
    bus.onTimeOut = (address) => {
      unanswered = { address, time: bus.clock.now };
    };
    cpu.onFault = (vector, pc) => {
      const { address, time } = unanswered;
      if (time === bus.clock.now && cpu.mode === KERNEL)
        this.timeOut = { address, time, pc, savedAt: cpu.stackPointer(KERNEL) - 4, outsideAt: time };
      if (this.watching) this.countFault(vector, pc);
    };
  }

  /** To be called now and then while the machine runs. `stalled` says that it waits for an interrupt that cannot come. */
  look(stalled: boolean): void {
    const { timeOut, machine } = this;
    const { now } = machine.bus.clock;
    if (!timeOut || now < timeOut.time || !(this.watching || machine.cpu.mmu.relocating)) return;
    if (!this.isHandling(timeOut)) timeOut.outsideAt = now;
    else if (stalled || now - timeOut.outsideAt >= PANIC_TIME) this.blameAbsentDevice('has stopped');
  }

  halted(): void {
    if (this.watching) this.give('has halted', 'If you did not shut it down, it');
  }

  private countFault(vector: number, pc: number): void {
    const { last } = this;
    const commands = this.machine.diskCommands;
    if (vector !== last.vector || pc !== last.pc || commands !== last.commands)
      this.last = { vector, pc, commands, times: 0 };
    else if (++last.times === LOOP) this.give(`is trapping in a loop, on ${FAULTS[vector]} before ${octal(pc)}`);
  }

  /** Whether what the trap saved is still on the kernel's stack. */
  private isHandling({ pc, savedAt }: TimeOut): boolean {
    const { cpu, bus } = this.machine;
    const depth = savedAt - cpu.stackPointer(KERNEL);
    const physical =
      cpu.mode === KERNEL && depth >= 0 && depth < HANDLER_STACK && cpu.mmu.locate(KERNEL_DATA | savedAt);
    return typeof physical === 'number' && physical < bus.memory.size && bus.memory.readWord(physical) === pc;
  }

  /** False if no device is known to live where the kernel last found none. */
  private blameAbsentDevice(what: string): boolean {
    const { timeOut } = this;
    const device = timeOut && describeAbsent(this.machine, timeOut.address);
    this.timeOut = undefined;
    if (device) this.notice(`the system ${what} after a bus error at ${octal(timeOut.address)}, which is ${device}`);
    return device !== undefined;
  }

  private give(what: string, subject = 'It'): void {
    const { timeOut, machine } = this;
    const { name } = machine.cpu.model;
    const others = name === '11/45' ? '11/40 or 11/70' : '11/45';
    const toBlame = timeOut && (this.isHandling(timeOut) || (timeOut.pc === this.last.pc && this.last.times > 0));
    this.watching = false;
    if (toBlame && this.blameAbsentDevice(what)) return;
    this.notice(
      `the system ${what}. ${subject} may have been built for another model than the ${name}: try ${others} (--model, or set cpu). Or it may need a device or more memory than there is`,
    );
  }
}
