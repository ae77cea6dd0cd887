// The probes that give a real kernel's `sys.*` and `proc.*` events.
import { signedByte } from '../../common/words.ts';
import { DATA_SPACE, MODE_SPACE_SHIFT } from '../../cpu/mmu.ts';
import { USER } from '../../cpu/status.ts';
import { type ArgumentFormat, callText, errorName } from '../../machine/system-calls.ts';
import type { Trace } from '../../unibus/trace.ts';
import { USER_AREA } from './editions.ts';
import type { KernelRoutine } from './kernel-code.ts';
import { byteAt, readerOf, stringAt } from './kernel-memory.ts';
import type { Probe, ProbeContext } from './probe-site.ts';
import { savedBy } from './unwind.ts';

/** Where a kernel's function for a system call has another name than the call. */
const CALL_NAMES: Readonly<Record<string, string>> = {
  rexit: 'exit',
  sbreak: 'break',
  gtime: 'time',
  smount: 'mount',
  sumount: 'umount',
  sslep: 'sleep',
  ssig: 'signal',
  getswit: 'getcsw',
  saccess: 'access',
};

/** How the arguments of these calls are shown. Any others are in octal. */
const FORMATS: Readonly<Record<string, string>> = {
  int: 'exit close dup nice setuid setgid',
  count: 'sleep stime',
  'int octal count': 'read write',
  'int int int': 'seek',
  'int int': 'kill',
  'int octal': 'fstat stty gtty signal',
  path: 'unlink chdir umount chroot rmdir',
  'path int': 'open access',
  'path octal': 'creat exec exece execv execve mknod chmod chown stat lstat mkdir',
  'path path': 'link rename',
  'path path int': 'mount',
  'octal int octal int': 'ptrace',
  'octal count': 'profil',
};
/** Up to V6 these calls have a first argument in R0, which the table of calls does not count. */
const TAKE_R0 = 'exit read write close seek setuid stime ptrace fstat stty gtty nice sleep kill dup setgid'.split(' ');

const formatsOf = (name: string): ArgumentFormat[] =>
  (Object.keys(FORMATS)
    .find((key) => FORMATS[key].split(' ').includes(name))
    ?.split(' ') ?? []) as ArgumentFormat[];

/** What the hosted kernel calls a sleep in these functions. */
const WAITS: Readonly<Record<string, string>> = {
  iowait: 'biowait',
  biowait: 'biowait',
  physio: 'physio',
  swap: 'swap',
};
const CALL_ENTRY_BYTES = 4;
const USUAL_CALLS = 64;
const LONGEST_PATH = 256;
const ASLEEP = [1, 2];
const USER_DATA = (USER << MODE_SPACE_SHIFT) | DATA_SPACE;

export class ProcessProbes {
  private readonly trace: Trace;
  /** A kernel with another number of open files has a call's arguments elsewhere. They are then left out. */
  private readonly hasArguments: boolean;

  constructor(private readonly at: ProbeContext) {
    const { code, edition } = at.unix;
    this.trace = at.machine.bus.trace;
    this.hasArguments = code.mentions(edition.routines.trap, USER_AREA + edition.user.args);
  }

  get probes(): Probe[] {
    const { at } = this;
    const { routines } = at.unix.edition;
    const switching = (): void => {
      at.record.switching = true;
    };
    return [
      ...this.systemCalls().flatMap(([routine, words]) => at.atEntry(routine, this.callProbe(routine, words))),
      ...at.before(routines.afterCall, [routines.trap], () => this.returned()),
      ...at.atEntry(routines.sleep, () => this.sleeps()),
      ...at.atEntry('wakeup', () => this.wakeAll(at.argument(0))),
      ...at.atEntry('setrun', () => this.wake(at.argument(0))),
      ...at.atEntry('swtch', switching),
      // A process that has been switched to loads its memory map, unless it is the swapper, which just returns.
      ...at.atEntry('sureg', () => this.runs()),
      ...at.before(routines.epilogue, ['swtch'], () => this.runs()),
      ...at.before('swtch', ['exit'], () => this.exited()),
    ];
  }

  /** Each function in the kernel's table of calls, and how many words of arguments it takes. */
  private systemCalls(): [KernelRoutine, number][] {
    const { code, structures } = this.at.unix;
    const { file } = code;
    const count = file.addressOf('nsysent') ? structures.word(file.addressOf('nsysent')) : USUAL_CALLS;
    const entries = [
      ...Array.from({ length: count }, (_, index) => file.addressOf('sysent') + index * CALL_ENTRY_BYTES),
      ...file.elementsOf('syslocal', CALL_ENTRY_BYTES).slice(0, structures.word(file.addressOf('nlocalsys'))),
    ];
    const calls = new Map<KernelRoutine, number>();
    for (const entry of entries) {
      const routine = code.calledBy(structures.word(entry + 2));
      if (routine && !calls.has(routine)) calls.set(routine, byteAt(structures.word, entry));
    }
    return [...calls];
  }

  private callProbe(routine: KernelRoutine, words: number): () => void {
    const { at } = this;
    const { edition, structures, code } = at.unix;
    const { word } = structures;
    const name = Object.hasOwn(CALL_NAMES, routine.name) ? CALL_NAMES[routine.name] : routine.name;
    const formats = name === 'seek' && !edition.early ? [] : formatsOf(name);
    const dispatch = code.named(edition.routines.dispatch);
    const takesR0 = edition.early && TAKE_R0.includes(name);
    const userWord = readerOf(at.machine, USER_DATA);
    const pathAt = (address: number): string | undefined =>
      at.machine.cpu.mmu.locate(USER_DATA | address) === undefined
        ? undefined
        : stringAt(userWord, address, LONGEST_PATH);
    const isExec = name.startsWith('exec');
    const plain = { name, program: undefined };
    const withoutArguments = `${name}(${words === 0 ? '' : '...'})`;
    return () => {
      // The kernel calls some of these functions for itself too.
      if (!dispatch || !at.isCalledBy(dispatch)) return;
      const { pid, frame } = at;
      const args = takesR0 ? [word(savedBy(edition.overlays, word(word(frame))).r0)] : [];
      for (let index = 0; index < words && this.hasArguments; index++)
        args.push(word(USER_AREA + edition.user.args + 2 * index));
      const path = isExec && this.hasArguments ? pathAt(args[0]) : undefined;
      at.record.calls.set(pid, isExec ? { name, program: path?.replace(/.*\//s, '') ?? '' } : plain);
      const shown = args.length > 0 && (this.hasArguments || words === 0);
      const text = shown ? callText(name, formats, args, pathAt) : withoutArguments;
      this.trace.send({ t: this.trace.now, type: 'sys.call', pid, name, args, text });
    };
  }

  private returned(): void {
    const { record, pid, frame, unix } = this.at;
    const { word } = unix.structures;
    const call = record.calls.get(pid);
    if (!call) return;
    // A sleep that a signal prevented has given the processor to nobody.
    this.runs();
    const { name, program } = call;
    const error = signedByte(byteAt(word, USER_AREA + unix.edition.user.error));
    record.calls.set(pid, undefined);
    if (program !== undefined && error <= 0) {
      record.names.set(pid, program);
      this.trace.emit('proc.exec', { pid, name: program });
    }
    const result = word(savedBy(unix.edition.overlays, frame).r0);
    if (error > 0) this.trace.emit('sys.return', { pid, name, result: -1, error: errorName(error) });
    else this.trace.send({ t: this.trace.now, type: 'sys.return', pid, name, result });
  }

  private sleeps(): void {
    const { at } = this;
    const { structures } = at.unix;
    const { pid, caller, record } = at;
    const channel = structures.describe(at.argument(0), signedByte(at.argument(1)));
    // 2.11BSD's sleep only calls tsleep.
    const sleeper = caller?.name === 'sleep' ? at.callerOf(structures.word(at.frame)) : caller;
    const on =
      sleeper && Object.hasOwn(WAITS, sleeper.name) ? WAITS[sleeper.name] : channel.replace(/^buffer .*/, 'getblk');
    record.woken.delete(pid);
    record.switching = true;
    this.trace.emit('proc.sleep', { pid, on });
  }

  private wakeAll(channel: number): void {
    const { slots, word, edition } = this.at.unix.structures;
    for (const slot of slots) if (word(slot + edition.proc.channel) === channel) this.wake(slot);
  }

  /** wakeup and setrun call each other, so a process may be met twice. */
  private wake(slot: number): void {
    const { record, unix } = this.at;
    const { pid, state } = unix.structures.proc(slot);
    if (!ASLEEP.includes(state) || record.woken.has(pid)) return;
    record.woken.add(pid);
    this.trace.emit('proc.wakeup', { pid });
  }

  private runs(): void {
    const { record, unix } = this.at;
    const process = record.switching && this.at.process;
    if (!process) return;
    const { pid, parent } = process;
    record.switching = false;
    if (!record.names.has(pid) && parent !== 0) record.names.set(pid, record.names.get(parent) ?? '');
    this.trace.emit('proc.run', { pid, name: unix.nameOf(process) });
  }

  private exited(): void {
    const { at } = this;
    const { record, pid, unix } = at;
    const { early, user } = unix.edition;
    if (early && !this.hasArguments) return;
    this.trace.emit('proc.exit', { pid, status: early ? unix.structures.word(USER_AREA + user.args) : at.argument(0) });
    for (const kept of [record.names, record.calls, record.woken]) kept.delete(pid);
  }
}
