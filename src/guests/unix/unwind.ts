// Follows a real kernel's call chain down its stack.
//
// A C function keeps its frame's address in R5. There it has its caller's R5, then its return address, and then its
// arguments. A routine in assembly language has no frame. A trap or an interrupt calls its C handler with the saved
// registers as arguments, and the chain goes on from the PC among them.
//
// Every return address is checked to follow a call, so a damaged stack ends the chain and is not shown as one.
import { octal } from '../../common/words.ts';
import { KERNEL_DATA } from '../../cpu/cpu.ts';
import { KERNEL, MODE_SHIFT, PC, SP, USER } from '../../cpu/status.ts';
import { type FrameView, programAt, type StackView } from '../../machine/guest-kernel.ts';
import type { Machine } from '../../machine/machine.ts';
import { argumentsOf, FIRST_ARGUMENT, fullName } from './arguments.ts';
import { followsCall, type KernelCode, type KernelRoutine } from './kernel-code.ts';
import { readerOf, type WordReader } from './kernel-memory.ts';
import type { Structures } from './structures.ts';

type Chain = Pick<StackView, 'frames' | 'base' | 'lack'>;

/** The registers of one level of the chain. A process that is not running has saved no PC that is of use. */
export interface Level {
  readonly pc?: number;
  readonly fp: number;
  readonly sp: number;
  readonly overlay: number;
}

const DEEPEST = 64;
const R5 = 5;
/** MOV SP,R5 makes a frame, and MOV (SP)+,R5 gives it up. */
const [MAKE_FRAME, DROP_FRAME] = [0o010605, 0o012605];
const PROLOGUE = /^(csv|rsave|ovhndlr.?)$/;
const EPILOGUE = /^(cret|rretrn)$/;
/** The older epilogue begins by moving R5 down by this much. */
const RRETRN_MOVES = 6;
/** The routines that save the registers and call a trap's or an interrupt's handler, and those that lead to them. */
const CALLS_HANDLER = /^(call|syscall)$/;
const TRAP_ENTRY = /^(call1?|syscall|trap\d?|emt)$/;
/** BSD's copy and clear borrow the page that the stack is in. */
const CHANGES_STACK = /^(a?retu|resume|longjmp|copy|clear)$/;
/** These are called as handlers are, but not by an interrupt. */
const NOT_HANDLERS = ['trap', 'syscall', 'swtch'];

const NO_FRAME = 'This code is between a trap and its handler, or keeps no frame, so its caller cannot be told.';

/** Where a trap's handler finds the saved registers, from its frame. */
export function savedBy(overlays: boolean, fp: number): { r0: number; overlay: number; pc: number; psw: number } {
  const r0 = fp + FIRST_ARGUMENT + (overlays ? 10 : 8);
  return { r0, overlay: r0 - 4, pc: r0 + 2, psw: r0 + 4 };
}

/** The function that the frame at `fp` returns to, with the overlay that it is in. */
export function callerOf({ code, edition }: Structures, word: WordReader, fp: number): KernelRoutine | undefined {
  return code.at(word(fp + 2), edition.overlays ? word(fp - 2) : 0);
}

/** Whether a function that has this caller was called by an interrupt. */
export const isHandler = (routine: KernelRoutine, caller: KernelRoutine | undefined): boolean =>
  caller?.body === undefined && CALLS_HANDLER.test(caller?.name ?? '') && !NOT_HANDLERS.includes(routine.name);

class Unwinder {
  readonly frames: FrameView[] = [];
  base: string | undefined = undefined;
  lack: string | undefined = undefined;
  private readonly overlays: boolean;

  /** Without `structures` no arguments are given, and the chain ends at a trap. */
  constructor(
    private readonly code: KernelCode,
    private readonly word: WordReader,
    private readonly structures: Structures | undefined,
  ) {
    this.overlays = structures?.edition.overlays ?? code.routines.some(({ overlay }) => overlay > 0);
  }

  /** The overlay that a frame's function was called from. */
  private overlayBelow(fp: number): number {
    return this.overlays ? this.word(fp - 2) : 0;
  }

  /** Adds the frames of one level, and gives the next level. */
  step(level: Level): Level | undefined {
    const { pc, fp, sp, overlay } = level;
    if (pc === undefined) return this.framed(this.ownerOf(fp), level);
    const routine = this.code.at(pc, overlay);
    if (routine && CHANGES_STACK.test(routine.name)) {
      this.add(routine, level);
      return this.end('The kernel is changing from one stack to another, so there is no chain just now.');
    }
    const entered = this.code.calledBy(routine?.start ?? pc, overlay);
    // Before its prologue a function has no frame, and its return address is on top of the stack.
    if (entered?.body !== undefined && (entered !== routine || pc < entered.body))
      return this.leave(entered, { ...level, pc: entered.start, overlay: entered.overlay }, sp - 2, fp, overlay);
    if (routine?.body !== undefined) return this.framed(routine, level);
    this.add(routine, level);
    return routine ? this.belowAssembly(routine, pc, level) : this.end(NO_FRAME);
  }

  private belowAssembly(routine: KernelRoutine, pc: number, { fp, sp, overlay }: Level): Level | undefined {
    const codeAt = (address: number): number => this.code.file.executable.codeAt(address, overlay);
    if (PROLOGUE.test(routine.name)) {
      let made = false;
      for (let at = routine.start; at < pc; at += 2) made ||= codeAt(at) === MAKE_FRAME;
      if (made && codeAt(pc - 2) !== MAKE_FRAME) return { fp, sp, overlay };
      return this.leave(this.code.calleeBefore(this.word(sp + 2), overlay), {}, sp, this.word(sp), overlay);
    }
    if (EPILOGUE.test(routine.name)) {
      const moved = routine.name === 'rretrn' && pc > routine.start ? RRETRN_MOVES : 0;
      if (codeAt(pc - 2) !== DROP_FRAME) return { fp: fp + moved, sp, overlay };
      return this.leave(this.code.calleeBefore(this.word(sp), overlay), {}, sp - 2, fp, overlay);
    }
    // Its return address is the first word above SP that follows a call, from C, of anything but a C function.
    for (let at = sp; at < fp && at < sp + 2 * DEEPEST && !TRAP_ENTRY.test(routine.name); at += 2) {
      const address = this.word(at);
      const fromC = this.code.at(address, overlay)?.body !== undefined && followsCall(address, codeAt);
      if (fromC && this.code.calleeBefore(address, overlay)?.body === undefined)
        return { pc: address, fp, sp: at + 2, overlay };
    }
    return this.end(NO_FRAME);
  }

  /** The function that has this frame, as the call before its return address names it. */
  private ownerOf(fp: number): KernelRoutine | undefined {
    return this.code.calleeBefore(this.word(fp + 2), this.overlayBelow(fp));
  }

  private framed(routine: KernelRoutine | undefined, level: Level): Level | undefined {
    const { fp, sp } = level;
    if (fp >= sp && fp % 2 === 0) return this.leave(routine, level, fp, this.word(fp), this.overlayBelow(fp));
    if (routine && level.pc !== undefined) this.add(routine, level);
    return this.broken(`R5 is ${octal(fp)}, which is not a frame`);
  }

  /** Adds the function whose return address is just above `frame`, and goes on to its caller. */
  private leave(
    routine: KernelRoutine | undefined,
    at: Partial<Level>,
    frame: number,
    fp: number,
    overlay: number,
  ): Level | undefined {
    const { code, word, structures } = this;
    const pc = word(frame + 2);
    const caller = code.at(pc, overlay);
    if (!caller || !followsCall(pc, (address) => code.file.executable.codeAt(address, overlay))) {
      if (at.pc !== undefined) this.add(routine, at);
      return this.broken(`the frame at ${octal(frame)} returns to ${octal(pc)}, which follows no call`);
    }
    const saved = savedBy(this.overlays, frame);
    const mode = word(saved.psw) >> MODE_SHIFT;
    const byTrap = caller.body === undefined && CALLS_HANDLER.test(caller.name);
    const handler = routine ? isHandler(routine, caller) : byTrap && mode === KERNEL;
    const args = routine && structures && argumentsOf(structures, word, routine, frame + FIRST_ARGUMENT);
    this.add(routine, at, { ...args, handler: handler && structures !== undefined });
    if (caller.body !== undefined) return { pc, fp, sp: frame + FIRST_ARGUMENT, overlay };
    if (!byTrap || !structures) {
      this.base = `${caller.name}, in assembly language`;
      return undefined;
    }
    if (mode === USER) this.base = programAt(word(saved.pc));
    if (mode !== KERNEL) return undefined;
    return {
      pc: word(saved.pc),
      fp,
      sp: saved.psw + 2,
      overlay: this.overlays ? word(saved.overlay) : 0,
    };
  }

  private add(
    routine: KernelRoutine | undefined,
    { pc, overlay = 0 }: Partial<Level>,
    more: Partial<FrameView> = {},
  ): void {
    const address = pc ?? routine?.body ?? routine?.start;
    this.frames.push({
      name: routine ? fullName(routine) : '?',
      args: '',
      place:
        pc === undefined
          ? routine
            ? ''
            : 'a function that was called through a pointer'
          : this.code.describe(pc, overlay),
      code: address === undefined ? undefined : { address, overlay: routine?.overlay ?? overlay },
      ...more,
    });
  }

  private broken(cause: string): undefined {
    return this.end(`The chain cannot be followed further: ${cause}.`);
  }

  private end(lack: string): undefined {
    this.lack = lack;
    return undefined;
  }
}

/** `word` reads the kernel's data, and the stack of the process whose chain it is. */
export function unwind(code: KernelCode, word: WordReader, from: Level, structures?: Structures): Chain {
  const unwinder = new Unwinder(code, word, structures);
  let level: Level | undefined = from;
  while (level && unwinder.frames.length < DEEPEST) level = unwinder.step(level);
  const { frames, base, lack } = unwinder;
  return { frames, base, lack: level ? `Only the innermost ${DEEPEST} calls are shown.` : lack };
}

/** The processor's own level. `word` reads the kernel's data. */
export function levelOf({ cpu }: Machine, code: KernelCode, word: WordReader): Level {
  return { pc: cpu.r[PC], fp: cpu.r[R5], sp: cpu.r[SP], overlay: code.mappedOverlay(word) };
}

/** For a kernel whose structures are not known. Without symbols it is PC, and the return addresses that R5 leads to. */
export function bareChain(machine: Machine, code: KernelCode | undefined): Chain {
  const { cpu } = machine;
  const [data, codeAt] = [readerOf(machine, KERNEL_DATA), readerOf(machine, cpu.codeSpace)];
  if (code && cpu.mode === KERNEL) return unwind(code, data, levelOf(machine, code, data));
  const addresses = [cpu.r[PC]];
  for (
    let fp = cpu.r[R5];
    cpu.mode === KERNEL && addresses.length < DEEPEST && followsCall(data(fp + 2), codeAt);
    fp = data(fp)
  ) {
    addresses.push(data(fp + 2));
    if (data(fp) <= fp) break;
  }
  return {
    frames: addresses.map((address) => ({ name: '?', args: '', place: octal(address), code: { address, overlay: 0 } })),
    lack: addresses.length > 1 ? 'These are the return addresses that R5 leads to; a call may be missing.' : undefined,
  };
}
