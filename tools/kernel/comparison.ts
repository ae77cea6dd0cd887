// The same commands under the real kernel and the hosted one, and how alike the data drive's traffic is.
import type { ModelName } from '../../src/cpu/models.ts';
import { ONE_SECOND } from '../../src/lab/shell-session.ts';
import { bootV6, stopUpdate } from './v6.ts';

export interface Comparison {
  /** On the data drive, under the real kernel. */
  readonly commands: number;
  /** The longest run of commands, in order but with gaps, that both gave, over the larger number given. */
  readonly alike: number;
  readonly nativeSeconds: number;
  readonly hostedSeconds: number;
}

/** The data drive holds V6's sources, on /mnt. None of these was used for fitting the times. */
export const WORKLOADS: Readonly<Record<string, string>> = {
  'sequential read': 'chdir /mnt/s1; cat [a-d]* >/dev/null',
  'block device': 'dd if=/dev/rk1 of=/dev/null bs=2048 count=100',
  copy: 'cat /mnt/c/*.c >/mnt/all; cp /mnt/all /mnt/again',
  'many small files': 'mkdir /mnt/d; chdir /mnt/d; split -12 /mnt/s1/ed.c; cat x* >/dev/null; rm x*',
  'raw I/O': 'dd if=/dev/rrk1 of=/dev/null bs=4096 count=200; icheck /dev/rrk1',
  compile: 'chdir /mnt/s1; cc -O ls.c',
  'two readers': 'sum /mnt/s1/[e-g]* >/dev/null & sum /mnt/s2/[m-p]* >/dev/null; wait',
};

const DATA_DRIVE = 1;
/** In seconds: no whole number of turns or of ticks. */
const A_MOMENT = 0.31;

function run(
  kernel: 'native' | 'hosted',
  line: string,
  model: ModelName,
  pause = 0,
): { commands: string[]; seconds: number } {
  const session = bootV6(kernel, { model });
  session.command('/etc/mount /dev/rk1 /mnt');
  stopUpdate(session);
  session.wait(pause);
  const commands: string[] = [];
  session.machine.bus.trace.listen((event) => {
    if (event.type === 'rk.command' && event.drive === DATA_DRIVE) {
      commands.push(`${event.function} ${event.block} ${event.words}`);
    }
  });
  session.type(`${line}; sync\r`).until('\n');
  const began = session.now;
  session.until('# ');
  const seconds = (session.now - began) / ONE_SECOND;
  session.wait(2);
  return { commands, seconds };
}

function inCommon(first: readonly string[], second: readonly string[]): number {
  let above = new Uint32Array(second.length + 1);
  for (const command of first) {
    const row = new Uint32Array(above.length);
    for (const [index, other] of second.entries()) {
      row[index + 1] = command === other ? above[index] + 1 : Math.max(row[index], above[index + 1]);
    }
    above = row;
  }
  return above[second.length];
}

const likeness = (first: readonly string[], second: readonly string[]): number =>
  inCommon(first, second) / Math.max(first.length, second.length);

export function compare(line: string, model: ModelName): Comparison {
  const [native, hosted] = [run('native', line, model), run('hosted', line, model)];
  return {
    commands: native.commands.length,
    alike: likeness(native.commands, hosted.commands),
    nativeSeconds: native.seconds,
    hostedSeconds: hosted.seconds,
  };
}

/** How like itself the real kernel is, when the command is typed a moment later. No model of it can do better. */
export function repeatability(line: string, model: ModelName): number {
  return likeness(run('native', line, model).commands, run('native', line, model, A_MOMENT).commands);
}
