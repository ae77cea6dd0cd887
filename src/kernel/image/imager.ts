// Copies the hosted kernel, and starts it again from a copy.
//
// A generator cannot be copied. So a copy is made only while every process is at rest: in its program, ready to go back
// to it, or in one of the sleeps that a system call can be started again to reach. That is most of the time. For the
// moments between, the last copy is run forward.
import { Buf } from '../../block/buf.ts';
import { ReadAhead } from '../../block/read-ahead.ts';
import { Loan } from '../../block/rules.ts';
import { InputError } from '../../common/errors.ts';
import { Fp11 } from '../../cpu/float/fp11.ts';
import type { Machine } from '../../machine/machine.ts';
import { Proc } from '../core/proc.ts';
import { Descriptors } from '../fs/descriptors.ts';
import { Inode } from '../fs/inode.ts';
import { Lock } from '../fs/lock.ts';
import { Mount } from '../fs/mount.ts';
import { OpenFile } from '../fs/open-file.ts';
import { PipeEnd } from '../fs/pipe.ts';
import { AddressSpace } from '../proc/address-space.ts';
import { relive } from '../proc/life.ts';
import { Process } from '../proc/process.ts';
import { SharedText } from '../proc/shared-text.ts';
import type { KernelSettings } from '../settings.ts';
import { Unix } from '../unix.ts';
import { Graph, type GraphImage, NotPlain } from './graph.ts';

export interface KernelImage extends GraphImage {
  readonly settings: KernelSettings;
}

const CLASSES = {
  AddressSpace,
  Buf,
  Descriptors,
  Fp11,
  Inode,
  Lock,
  Mount,
  OpenFile,
  PipeEnd,
  Proc,
  Process,
  ReadAhead,
  SharedText,
};
/** By what the process is said to wait for. */
const RESTARTABLE = ['a child', 'the time of day', 'a key', 'data in a pipe', 'room in a pipe'];

export class Imager {
  private readonly graph: Graph;

  /** `unix` has only just been constructed. */
  constructor(readonly unix: Unix) {
    const { machine } = unix.core;
    const { cpu, bus } = machine;
    const outside = new Set<object>([machine, cpu, bus, bus.clock, bus.memory, bus.trace]);
    this.graph = new Graph(unix, {
      classes: CLASSES,
      isOutside: (object) => outside.has(object) || ArrayBuffer.isView(object),
      skipped: ['task', 'discipline', 'times'],
      behind: (object) => Loan.of(object as Buf)?.buf,
      proxyFor: (object) => new Loan(object as Buf).view,
    });
  }

  /** Takes the machine over. Its state and its memory are then still to be set. */
  static restore(machine: Machine, image: KernelImage): Imager {
    const imager = new Imager(new Unix(machine, undefined, image.settings));
    const { unix } = imager;
    const { scheduler, processor } = unix.core;
    const fill = imager.graph.build(image);
    fill();
    for (const proc of scheduler.procs) {
      const { state, waitMessage } = proc;
      if (state === 'zombie') continue;
      proc.task = proc instanceof Process ? relive(proc) : unix.swapper.serve();
      if (!(proc instanceof Process) || proc.place === 'ready' || proc.place === 'born') continue;
      // Its task is run as far as it had got, with no time passing. What that changes is undone below.
      scheduler.current = proc;
      processor.timeless = true;
      proc.task.next();
      if (proc.waitMessage !== waitMessage) throw new InputError(`process ${proc.pid} cannot be put back to sleep`);
    }
    fill();
    return imager;
  }

  /** Undefined unless the kernel is at rest. */
  capture(before: KernelImage | undefined): KernelImage | undefined {
    try {
      return this.atRest ? { ...this.graph.write(before), settings: this.unix.core.settings } : undefined;
    } catch (error) {
      if (error instanceof NotPlain) return undefined;
      throw error;
    }
  }

  private get atRest(): boolean {
    const { core, swapper, frozen, console } = this.unix;
    if (frozen || !swapper.resting || core.processor.failure || core.clock.timeoutPending || console.lineHalfRead)
      return false;
    return core.scheduler.procs.every((proc) => {
      if (!(proc instanceof Process)) return proc.daemon;
      if (proc.state === 'zombie' || proc.place !== 'kernel') return !proc.traced;
      return proc.state === 'sleeping' && RESTARTABLE.includes(proc.waitMessage) && !proc.traced;
    });
  }
}
