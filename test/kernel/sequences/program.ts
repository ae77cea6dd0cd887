// Turns a list of system calls into a PDP-11 program that either kernel can run.
//
// After each call the program fills in a record at a fixed address and reads the console switches. The host hears that
// and reads the record. So reporting takes no descriptor and no disk block, and works up to the moment of a hang.
import { executable } from '../../../src/formats/a-out.ts';
import { assemble } from '../../../src/isa/assemble.ts';
import { SYSTEM_CALLS } from '../../../src/kernel/syscalls/table.ts';

/** A number, a string to point to, a list to point to, or an operand in assembly language. */
export type Argument = number | string | Argument[] | { operand: string };

export interface Call {
  name: string;
  args: Argument[];
}

/** A fork. The child does `child` and exits. The parent does `meanwhile` and waits, unless it is to leave a zombie. */
export interface Fork {
  child: Step[];
  meanwhile: Step[];
  waits: boolean;
}

export type Step = Call | Fork;

export const call = (name: string, ...args: Argument[]): Call => ({ name, args });
export const inChild = (child: Step[], meanwhile: Step[] = []): Fork => ({ child, meanwhile, waits: true });
export const ZOMBIE: Fork = { child: [], meanwhile: [], waits: false };
export const times = (count: number, step: (index: number) => Step | Step[]) =>
  Array.from({ length: count }, (_, index) => step(index)).flat();

export const BUFFER_BYTES = 2048;
export const PATTERN_BYTES = 4096;
/** Where the parts of the record are. It is new if it begins with `READY`. */
export const Record = { ready: 4, step: 8, r0: 10, r1: 12, carry: 14, signal: 16, buffer: 18 };
export const READY = [0o123456, 0o154321];
/** In R0 before a call that takes no argument there. */
export const UNCHANGED = 0o52525;

/** Empty before each call, and reported after it. */
export const BUFFER = { operand: '#buffer' };
export const ODD_BUFFER = { operand: '#buffer+1' };
/** Bytes to write. */
export const PATTERN = { operand: '#pattern' };
export const ODD_PATTERN = { operand: '#pattern+1' };
/** The last ten bytes of the data segment. */
export const NEAR_THE_END = { operand: '#top-10.' };
export const UNMAPPED = 0o150000;
/** What the latest pipe gave, or -1. */
export const READER = { operand: 'reader' };
export const WRITER = { operand: 'writer' };
/** The latest fork's child. A kill of it is not reported, since either process may run first afterwards. */
export const CHILD = { operand: 'child' };

/** The program catches these signals, and reports them. */
const CAUGHT = [2, 12, 13];
const NUMBERS = new Map(Object.entries(SYSTEM_CALLS).map(([number, row]) => [row.name, Number(number)]));
const sys = (name: string) => `sys ${NUMBERS.get(name) ?? Number(name)}.`;

const PRELUDE = `
          jmp @#start
  record: .blkw 7
  buffer: .blkb ${BUFFER_BYTES}.
  pattern: .blkb ${PATTERN_BYTES + 2}.
  reader: .word -1
  writer: .word -1
  child:  .word -1
  report: mov r0, @#${Record.r0}. | mov r1, @#${Record.r1}. | mov #0, @#${Record.carry}. | adc @#${Record.carry}.
          mov (r5)+, @#${Record.step}. | mov #${READY[0]}., record | mov #${READY[1]}., record+2
          ${sys('getcsw')} | clr @#${Record.signal}. | rts r5
  piped:  mov r0, reader | mov r1, writer | bcc 1$ | mov #-1, reader | mov #-1, writer
  1$:     rts pc
  ${CAUGHT.map(
    (signal) => `on${signal}: mov #${signal}., @#${Record.signal}. | mov r0, -(sp)
          ${sys('signal')} | .word ${signal}., on${signal} | mov (sp)+, r0 | rti`,
  ).join('\n')}
  start:  ${CAUGHT.map((signal) => `${sys('signal')} | .word ${signal}., on${signal}`).join('\n')}
          ${[0, 1, 2].map((fd) => `mov #${fd}, r0 | ${sys('close')}`).join('\n')}
          mov #pattern, r0 | clr r1
  1$:     mov r1, r2 | bic #177740, r2 | add #100, r2 | movb r2, (r0)+ | add #7, r1 | cmp r0, #reader | blo 1$`;

/** The executable, and the call that each step number in a record stands for. It starts with no file open. */
export function programOf(steps: Step[]) {
  const calls: Call[] = [];
  const constants = new Map<string, string>();
  let labels = 0;

  function pointerTo(directive: string) {
    if (!constants.has(directive)) constants.set(directive, `k${constants.size}`);
    return constants.get(directive);
  }
  function word(arg: Argument): string {
    if (typeof arg === 'number') return `${arg & 0o177777}.`;
    if (typeof arg === 'string') return pointerTo(arg ? `.asciz "${arg}"` : '.byte 0');
    return Array.isArray(arg) ? pointerTo(`.word ${[...arg.map(word), 0].join(', ')}`) : arg.operand.slice(1);
  }
  const report = (step: Call) => `jsr r5, report | .word ${calls.push(step) - 1}.`;

  function codeOf(step: Step): string {
    if ('child' in step) {
      const n = labels++;
      return `mov #-1, child | ${sys('fork')} | br c${n} | bcs f${n} | mov r0, child | f${n}: jmp p${n}
        c${n}: ${step.child.map(codeOf).join('\n')}
        clr r0 | ${sys('exit')}
        p${n}: ${step.waits ? [...step.meanwhile, call('wait')].map(codeOf).join('\n') : report(call('fork'))}`;
    }
    const [r0, ...words] = SYSTEM_CALLS[NUMBERS.get(step.name)]?.r0 ? step.args : [UNCHANGED, ...step.args];
    const here = `s${labels++}`;
    return `${words.includes(CHILD) ? `mov child, ${here}w${words.indexOf(CHILD)}` : ''}
      mov ${typeof r0 === 'object' && 'operand' in r0 ? r0.operand : `#${word(r0)}`}, r0 | ${sys(step.name)}
      ${words.map((each, index) => (each === CHILD ? `${here}w${index}: .word 0` : `.word ${word(each)}`)).join('\n')}
      ${step.name === 'pipe' ? 'jsr pc, piped' : ''}
      ${r0 === CHILD ? '' : report(step)}`;
  }

  const body = [...steps, call('sync'), call('exit', 0)].map(codeOf).join('\n');
  const data = [...constants].map(([directive, label]) => `${label}: ${directive} | .even`).join('\n');
  const link = (top: number) =>
    assemble(`top = ${top}.\n${PRELUDE}\n${body}\n${data}\n.blkb 100`.replaceAll(' | ', '\n'));
  return { calls, bytes: executable(link(Math.ceil(link(0).ends.bss / 64) * 64)) };
}

function argumentText(arg: Argument): string {
  if (Array.isArray(arg)) return `[${arg.map(argumentText).join(', ')}]`;
  if (typeof arg === 'string') return JSON.stringify(arg.length > 40 ? `${arg.slice(0, 9)}... (${arg.length})` : arg);
  return typeof arg === 'number' ? `${arg}` : arg.operand.replace('#', '');
}

export function textOf(step: Step): string {
  if (!('child' in step)) return `${step.name}(${step.args.map(argumentText).join(', ')})`;
  return `fork { ${step.child.map(textOf).join('; ')} } { ${step.meanwhile.map(textOf).join('; ')} }`;
}
