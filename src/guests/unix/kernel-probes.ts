// Puts probes in whichever real Unix kernel is running, for as long as somebody listens, and takes them out again.
//
// Until a kernel is recognised there is a probe at `main` of each kernel on the disks, so that none of its work is missed.
import type { Machine } from '../../machine/machine.ts';
import { MICROSECOND } from '../../unibus/clock.ts';
import { fullName } from './arguments.ts';
import { BlockProbes } from './block-probes.ts';
import type { KernelRoutine } from './kernel-code.ts';
import type { NativeUnix } from './native-unix.ts';
import { newRecord, type ProbeRecord } from './probe-record.ts';
import { type Probe, ProbeContext } from './probe-site.ts';
import { ProcessProbes } from './process-probes.ts';
import type { Recogniser } from './recognise.ts';
import { isHandler } from './unwind.ts';

/** Hears that a kernel function has been called. The line clock's interrupt, and whatever that calls, is left out. */
export type CallListener = (name: string, byInterrupt: boolean) => void;

/** JSR PC,(Rn), by which a prologue enters its function's body. */
const ENTER_BODY = { opcode: 0o004710, register: 0o7 } as const;
const DEEPEST = 32;

export class KernelProbes {
  /** The kernel that has the probes, and whether those of `onCall` are among them. */
  private placed: { unix: NativeUnix | undefined; onCall: CallListener | undefined } | undefined = undefined;
  /** The kernel that has a record of what its probes have seen. */
  private recorded: NativeUnix | undefined = undefined;
  private inPlace = false;

  constructor(
    private readonly machine: Machine,
    private readonly recogniser: Recogniser,
  ) {}

  /** A copy, for a checkpoint. */
  get record(): ProbeRecord | undefined {
    return structuredClone(this.recorded?.record);
  }

  /** After a boot, or a move to a moment that had this record. The probes stay where they are until the next `update`. */
  restart(record?: ProbeRecord): void {
    if (this.recorded) this.recorded.record = undefined;
    this.placed = undefined;
    this.recorded = record && this.recogniser.running.unix;
    if (this.recorded) this.recorded.record = structuredClone(record);
  }

  /** To be called before the machine runs. */
  update(wanted: boolean, onCall: CallListener | undefined): void {
    const { machine, placed } = this;
    if (!wanted) {
      if (this.inPlace || this.recorded) this.remove();
      return;
    }
    const { unix } = this.recogniser.running;
    if (placed && placed.unix === unix && placed.onCall === onCall) return;
    if (unix) unix.record ??= newRecord(unix.structures.started ? machine.bus.clock.now / MICROSECOND : undefined);
    this.recorded = unix;
    this.inPlace = true;
    this.placed = { unix, onCall };
    this.place(unix, onCall);
  }

  private remove(): void {
    this.restart();
    this.inPlace = false;
    this.machine.interpreter.probes.set([]);
    this.machine.bus.trace.beforeCommand = undefined;
  }

  private place(unix: NativeUnix | undefined, onCall: CallListener | undefined): void {
    const { machine, recogniser } = this;
    const { trace } = machine.bus;
    trace.beforeCommand = undefined;
    if (!unix?.record) {
      const starts = new Set(recogniser.candidates.map((file) => file.addressOf('main')));
      machine.interpreter.probes.set([...starts], () => this.update(true, onCall));
      return;
    }
    const at = new ProbeContext(machine, unix, unix.record);
    const block = new BlockProbes(at);
    const calls = onCall
      ? unix.code.routines.flatMap((routine) => at.atEntry(routine, () => called(at, routine, onCall)))
      : [];
    const byAddress = new Map<number, Probe[]>();
    for (const probe of [...calls, ...block.probes, ...new ProcessProbes(at).probes])
      byAddress.set(probe.address, [...(byAddress.get(probe.address) ?? []), probe]);
    trace.beforeCommand = (device, command) => block.commanded(device, command);
    machine.interpreter.probes.set([...byAddress.keys()], (address) => {
      // Another program may have been loaded over the kernel since the run began.
      if (!machine.cpu.mmu.relocating) return;
      for (const { overlay, run } of byAddress.get(address) ?? [])
        if (overlay === 0 || overlay === unix.code.mappedOverlay(unix.structures.word)) run();
    });
  }
}

function called(at: ProbeContext, routine: KernelRoutine, onCall: CallListener): void {
  const { structures, code, edition } = at.unix;
  const { word } = structures;
  // A loop may lead back to a function's first instruction. A call has the prologue's return address on the stack.
  const entered = code.file.executable.codeAt(word(at.machine.cpu.r[6]) - 2) & ~ENTER_BODY.register;
  if (edition.routines.epilogue === 'cret' && entered !== ENTER_BODY.opcode) return;
  let inner: KernelRoutine | undefined = routine;
  for (let fp = at.frame, depth = 0; inner?.body !== undefined && depth < DEEPEST; fp = word(fp), depth++) {
    if (/^(hard)?clock$/.test(inner.name)) return;
    inner = at.callerOf(fp);
  }
  onCall(fullName(routine), isHandler(routine, at.caller));
}
