// Every system call of V6, as in its sysent.c: the number, where the arguments are, how the trace shows them, and the
// function that does the work.
import type { Task } from '../../block/host.ts';
import { SWITCH_REGISTER } from '../../devices/front-panel.ts';
import type { ArgumentFormat } from '../../machine/system-calls.ts';
import type { KernelParts } from '../parts.ts';
import { Exit, wait } from '../proc/exit.ts';
import { fork } from '../proc/fork.ts';
import type { Process } from '../proc/process.ts';
import { ptrace } from '../proc/ptrace.ts';
import * as files from './files.ts';
import * as names from './names.ts';
import * as processes from './processes.ts';
import * as clock from './time.ts';

/** What a call returns in R0, or in R0 and R1. If it returns nothing, they stay as they were. */
// biome-ignore lint/suspicious/noConfusingVoidType: most calls give nothing
export type CallResult = number | readonly [number, number] | void;

export interface SystemCall {
  readonly name: string;
  /** Present if the first argument is in R0. */
  readonly r0?: ArgumentFormat;
  /** The arguments that follow the instruction. */
  readonly words?: readonly ArgumentFormat[];
  /** Does the work. It returns a Task if it may sleep, and fails by throwing an Errno. */
  readonly run: (kernel: KernelParts, process: Process, ...args: number[]) => CallResult | Task<CallResult>;
}

function exitCall(_kernel: KernelParts, _process: Process, status: number): never {
  throw new Exit((status << 8) & 0o177777);
}

const nothing = (): void => {};

/** Adapts a call that needs only the calling process, and no part of the kernel. */
function processOnly(run: (process: Process, ...args: number[]) => CallResult | Task<CallResult>): SystemCall['run'] {
  return (_kernel, process, ...args) => run(process, ...args);
}

/** A number that is not here gives the program signal 12. */
export const SYSTEM_CALLS: Readonly<Record<number, SystemCall | undefined>> = {
  0: { name: 'indir', run: nothing },
  1: { name: 'exit', r0: 'int', run: exitCall },
  2: { name: 'fork', run: fork },
  3: { name: 'read', r0: 'int', words: ['octal', 'count'], run: files.read },
  4: { name: 'write', r0: 'int', words: ['octal', 'count'], run: files.write },
  5: { name: 'open', words: ['path', 'int'], run: files.open },
  6: { name: 'close', r0: 'int', run: files.close },
  7: { name: 'wait', run: wait },
  8: { name: 'creat', words: ['path', 'octal'], run: files.creat },
  9: { name: 'link', words: ['path', 'path'], run: names.link },
  10: { name: 'unlink', words: ['path'], run: names.unlink },
  11: { name: 'exec', words: ['path', 'octal'], run: processes.execute },
  12: { name: 'chdir', words: ['path'], run: names.chdir },
  13: { name: 'time', run: clock.time },
  14: { name: 'mknod', words: ['path', 'octal', 'octal'], run: names.mknod },
  15: { name: 'chmod', words: ['path', 'octal'], run: names.chmod },
  16: { name: 'chown', words: ['path', 'octal'], run: names.chown },
  17: { name: 'break', words: ['octal'], run: processes.setBreak },
  18: { name: 'stat', words: ['path', 'octal'], run: files.stat },
  19: { name: 'seek', r0: 'int', words: ['int', 'int'], run: processOnly(files.seek) },
  20: { name: 'getpid', run: (_, { pid }) => pid },
  21: { name: 'mount', words: ['path', 'path', 'int'], run: names.mount },
  22: { name: 'umount', words: ['path'], run: names.umount },
  23: { name: 'setuid', r0: 'int', run: processOnly(processes.setuid) },
  24: { name: 'getuid', run: (_, { uid, realUid }) => (uid << 8) | realUid },
  25: { name: 'stime', r0: 'count', run: clock.stime },
  26: { name: 'ptrace', r0: 'octal', words: ['int', 'octal', 'int'], run: ptrace },
  28: { name: 'fstat', r0: 'int', words: ['octal'], run: files.fstat },
  30: { name: 'smdate', words: ['octal'], run: nothing },
  31: { name: 'stty', r0: 'int', words: ['octal'], run: processOnly(files.stty) },
  32: { name: 'gtty', r0: 'int', words: ['octal'], run: processOnly(files.gtty) },
  34: { name: 'nice', r0: 'int', run: processOnly(processes.nice) },
  35: { name: 'sleep', r0: 'count', run: clock.sleep },
  36: { name: 'sync', run: ({ fs }) => fs.sync() },
  37: { name: 'kill', r0: 'int', words: ['int'], run: processes.kill },
  38: { name: 'getcsw', run: ({ core }) => core.processor.read(SWITCH_REGISTER) },
  41: { name: 'dup', r0: 'int', run: (_, process, fd) => process.files.add(process.files.get(fd)) },
  42: { name: 'pipe', run: files.pipe },
  43: { name: 'times', words: ['octal'], run: processOnly(processes.times) },
  44: { name: 'profil', words: ['octal', 'count', 'octal', 'octal'], run: processOnly(processes.profil) },
  46: { name: 'setgid', r0: 'int', run: processOnly(processes.setgid) },
  47: { name: 'getgid', run: (_, { gid, realGid }) => (gid << 8) | realGid },
  48: { name: 'signal', words: ['int', 'octal'], run: processOnly(processes.signal) },
};
