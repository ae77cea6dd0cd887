// Call chains, for the monitor and the page.
import { InputError } from '../common/errors.ts';
import { printable } from '../common/text.ts';
import { KERNEL } from '../cpu/status.ts';
import { bareChain } from '../guests/unix/unwind.ts';
import type { FrameView, StackView } from '../machine/guest-kernel.ts';
import type { Session } from '../session/session.ts';

/** Why there is no kernel whose buffers and processes can be read. */
export const lackOfKernel = ({ kernel }: Session): string =>
  kernel.recognition.lack ?? 'The kernel has not started yet.';

/** Of what is running, or of a process. Throws an InputError if there is no such process. */
export function stackOf(session: Session, pid?: number): StackView {
  const { machine, kernel, shownKernel: guest } = session;
  if (!guest) {
    const chain = pid === undefined ? bareChain(machine, kernel.recognition.code) : { frames: [] };
    const lack = [lackOfKernel(session), chain.lack ?? []].flat().join(' ');
    return { ...chain, title: machine.cpu.mode === KERNEL ? 'the processor' : 'a program', lack };
  }
  const processes = guest.processes();
  const process = processes.find((each) => each.pid === pid);
  if (pid !== undefined && !process)
    throw new InputError(`there is no process ${pid}; there is ${processes.map((each) => each.pid).join(', ')}`);
  return guest.stack(process);
}

/** "bread(dev=0/0, blkno=203)" */
export const describeCall = ({ name, args }: FrameView): string =>
  name === '?' ? name : printable(`${name}(${args})`);

/** One function a line, the innermost first. The other lines begin with a dash. */
export function stackLines({ title, frames, base, lack }: StackView): string[] {
  const width = Math.min(48, Math.max(...frames.map((frame) => describeCall(frame).length)));
  const lines = frames.flatMap((frame) => {
    const { place, source, name, handler } = frame;
    const twin = source?.v6 && source.v6 !== name ? `, as V6's ${source.v6}` : '';
    const line = `${describeCall(frame).padEnd(width)}  ${printable(place)}${twin}`.trimEnd();
    return handler ? [line, '- interrupted:'] : line;
  });
  return [
    ...lines,
    `- ${title}${base ? `; ${frames.length > 0 ? 'under these is' : 'in'} ${printable(base)}` : ''}`,
    ...(lack ? [`- ${lack}`] : []),
  ];
}
