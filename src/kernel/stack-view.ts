// The hosted kernel's call chains as the views see them, from the frames that common/calls.ts keeps.
import { B_READ, Buf, deviceName, NODEV } from '../block/buf.ts';
import type { Frame } from '../common/calls.ts';
import { octal } from '../common/words.ts';
import { PC, USER } from '../cpu/status.ts';
import { type FrameView, type ProcessView, programAt, type StackView, stackTitle } from '../machine/guest-kernel.ts';
import type { Core } from './core/core.ts';
import { KernelThread } from './core/thread.ts';
import { Inode } from './fs/inode.ts';
import { Process } from './proc/process.ts';

/** The parameters that hold an address or a vector, which are written in octal. */
const OCTAL = ['buffer', 'address', 'vector', 'mode'];

/** Undefined for what says nothing of this call, such as the kernel itself, or a parameter that is not used. */
function describeArgument(name: string, value: unknown): string | undefined {
  if (name.startsWith('_')) return undefined;
  if (value instanceof Buf) return value.name;
  if (value instanceof Inode) return `inode ${value.number}`;
  if (value instanceof KernelThread) return name === 'process' ? undefined : `process ${value.pid}`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'boolean') return String(value);
  if (typeof value !== 'number') return undefined;
  if (name === 'dev') return value === NODEV ? 'NODEV' : deviceName(value);
  if (name === 'rw') return value === B_READ ? 'B_READ' : 'B_WRITE';
  return OCTAL.includes(name) ? `0${octal(value, 1)}` : String(value);
}

/** The cache buffer that is among the arguments, or that holds the block which they name. */
function bufferOf({ routine: { parameters }, args }: Frame, buffers: readonly Buf[]): number | undefined {
  const [dev, blkno] = ['dev', 'blkno'].map((name) => args[parameters.indexOf(name)]);
  const index = buffers.findIndex(
    (bp) => args.includes(bp) || (dev !== NODEV && bp.b_dev === dev && bp.b_blkno === blkno),
  );
  return index < 0 ? undefined : index;
}

function framesFrom(innermost: Frame | undefined, buffers: readonly Buf[]): FrameView[] {
  const frames: FrameView[] = [];
  for (let frame = innermost; frame; frame = frame.caller) {
    const { routine, args, line } = frame;
    const { name, file, v6, handler, parameters } = routine;
    const shown = parameters.flatMap((parameter, index) => {
      const text = describeArgument(parameter, args[index]);
      return text === undefined ? [] : `${parameter}=${text}`;
    });
    const buffer = bufferOf(frame, buffers);
    frames.push({
      name,
      args: shown.join(', '),
      place: `${file}:${line}`,
      source: { file, line, v6 },
      buffer,
      handler,
    });
  }
  return frames;
}

/** Of the process that is `wanted`, or else of whatever has the processor. */
export function hostedStack(core: Core, processes: readonly ProcessView[], wanted?: ProcessView): StackView {
  const { scheduler, calls, bio, machine } = core;
  const current = scheduler.idle ? undefined : processes.find(({ pid }) => pid === scheduler.current.pid);
  const process = wanted ?? current;
  if (!process) {
    const frames = framesFrom(calls.innermost, bio.buffers);
    return { title: 'no process is running', frames, base: 'the scheduler, which waits for a process to be woken' };
  }
  const thread = scheduler.threads.find(({ pid }) => pid === process.pid);
  const inKernel = process.pid === current?.pid && calls.recording;
  const frames = framesFrom(inKernel ? calls.innermost : thread?.innermost, bio.buffers);
  const hasCpu = process.pid === current?.pid && !inKernel && machine.cpu.mode === USER;
  const pc = hasCpu ? machine.cpu.r[PC] : thread instanceof Process ? thread.registers[PC] : undefined;
  const base = pc === undefined || process.state === 'zombie' ? undefined : programAt(pc);
  const lost = frames.length === 0 && !(thread instanceof Process);
  const lack = lost ? 'It has not run since the machine was restored, so its calls are not known.' : undefined;
  return { pid: process.pid, title: stackTitle(process), frames, base, lack };
}

/** Tells a listener of a call, unless the line clock's interrupt has led to it. */
export function reportCall(frame: Frame, listener: (name: string, byInterrupt: boolean) => void): void {
  for (let each: Frame | undefined = frame; each; each = each.caller) if (each.routine.v6 === 'clock') return;
  listener(frame.routine.name, frame.routine.handler);
}
