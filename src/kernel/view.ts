// The hosted kernel as the views see it.
import { B_BUSY, B_READ, type Buf, flagNames, minor, NODEV } from '../block/buf.ts';
import { describeWait } from '../block/deadlock.ts';
import type {
  BufferView,
  CacheView,
  GuestKernel,
  GuestTty,
  ProcessView,
  RequestView,
  StackView,
} from '../machine/guest-kernel.ts';
import { deviceLabel, extentOf } from './drivers/device-numbers.ts';
import { Process } from './proc/process.ts';
import { hostedStack } from './stack-view.ts';
import type { Unix } from './unix.ts';

function describeTransfer({ name, b_flags, b_bcount }: Buf): Pick<RequestView, 'buffer' | 'read' | 'bytes'> {
  return { buffer: name, read: (b_flags & B_READ) !== 0, bytes: b_bcount };
}

export class HostedView implements GuestKernel {
  constructor(private readonly unix: Pick<Unix, 'core' | 'console' | 'processes'>) {}

  tty(): GuestTty {
    const { console, processes } = this.unix;
    const { modes, typedAhead, unprinted } = console;
    return { ...modes, typedAhead, unprinted, reading: processes.some(({ channel }) => channel === console) };
  }

  cache(): CacheView {
    const { bio, disk } = this.unix.core;
    const { buffers, freeList, counts } = bio;
    const indexes = new Map(buffers.map((bp, index) => [bp, index]));
    return {
      kernel: 'hosted',
      buffers: buffers.map((bp) => this.buffer(bp)),
      freeList: freeList.map((bp) => indexes.get(bp) ?? 0),
      discipline: disk.queues[0].discipline.name,
      queue: this.queue(),
      sleepers: this.processes().filter(({ waitsFor }) => waitsFor !== undefined),
      counts: { hits: counts['bio.hit'], misses: counts['bio.miss'], readAheads: counts['bio.readahead'] },
    };
  }

  queue(): RequestView[] {
    const { disk, otherDisks, tape } = this.unix.core;
    const disks = [{ name: 'rk', queues: disk.queues }, ...otherDisks];
    const onDisks = disks.flatMap(({ name, queues }) =>
      queues.flatMap(({ active, waiting }, number) =>
        [...(active ? [active] : []), ...waiting].map((request) => ({
          ...describeTransfer(request.bp),
          unit: `${name}${number}`,
          block: extentOf(request.bp.b_dev).start + request.bp.b_blkno,
          cylinder: request.cylinder,
          active: request === active,
        })),
      ),
    );
    const onTapes = tape.queue.flatMap(({ unit, bp, block }, index) =>
      bp
        ? {
            ...describeTransfer(bp),
            unit: `tm${unit}`,
            block: block ?? bp.b_blkno,
            cylinder: undefined,
            active: index === 0,
          }
        : [],
    );
    return [...onDisks, ...onTapes];
  }

  processes(): ProcessView[] {
    const { scheduler } = this.unix.core;
    return scheduler.threads.map((thread) => {
      const process = thread instanceof Process ? thread : undefined;
      const { pid, name, state, priority } = thread;
      return {
        pid,
        parent: process?.parent?.pid ?? 0,
        name,
        state: thread === scheduler.current && !scheduler.idle && state === 'ready' ? 'running' : state,
        priority,
        memory: process && state !== 'zombie' ? { bytes: process.space.bytes, swapped: !process.loaded } : undefined,
        waitsFor: state === 'sleeping' ? describeWait(thread) : undefined,
      };
    });
  }

  stack(process?: ProcessView): StackView {
    return hostedStack(this.unix.core, this.processes(), process);
  }

  private buffer({ name, b_dev: dev, b_blkno: block, b_flags: flags, b_proc: owner }: Buf): BufferView {
    const device = deviceLabel(dev) ?? `ram${minor(dev)}`;
    return {
      name,
      holds: dev === NODEV ? undefined : { dev, device, block },
      flags: flagNames(flags),
      owner: flags & B_BUSY ? owner?.pid : undefined,
    };
  }
}
