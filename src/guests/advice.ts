// Notices when a system that was booted has come to grief, and says what to try.
import { octal } from '../common/words.ts';
import { Vector } from '../cpu/status.ts';
import type { Machine } from '../machine/machine.ts';

/** So many faults in a row at one place, with no disk command between, are a loop. */
const LOOP = 200;

const FAULTS: Readonly<Record<number, string>> = {
  [Vector.busError]: 'a bus error',
  [Vector.reserved]: 'an instruction that this processor lacks',
  [Vector.management]: 'a memory management fault',
};

export class Advice {
  /** From a native boot until advice has been given, or the machine has been put to other use. */
  watching = false;
  private last = { vector: 0, pc: 0, commands: 0, times: 0 };

  constructor(
    private readonly machine: Machine,
    private readonly notice: (text: string) => void,
  ) {
    machine.cpu.onFault = (vector, pc) => {
      const { last } = this;
      if (!this.watching) return;
      const commands = machine.diskCommands;
      if (vector !== last.vector || pc !== last.pc || commands !== last.commands)
        this.last = { vector, pc, commands, times: 0 };
      else if (++last.times === LOOP) this.give(`is trapping in a loop, on ${FAULTS[vector]} before ${octal(pc)}`);
    };
  }

  halted(): void {
    if (this.watching) this.give('has halted');
  }

  private give(what: string): void {
    const { name } = this.machine.cpu.model;
    const others = name === '11/45' ? '11/40 or 11/70' : '11/45';
    this.watching = false;
    this.notice(
      `the system ${what}. It may have been built for another model than the ${name}: try ${others} (--model, or set cpu). Or it may need a device or more memory than there is`,
    );
  }
}
