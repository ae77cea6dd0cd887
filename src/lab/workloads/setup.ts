// Sets a machine up for one point, with a program of the workload's own making.
//
// The program is PDP-11 code that makes V6 system calls, so the real kernel can run it too. It marks moments for the
// meter by reading the console switches, which both kernels allow and neither does by itself.

import { makedev } from '../../block/buf.ts';
import { InputError, RunFailure } from '../../common/errors.ts';
import type { ModelName } from '../../cpu/models.ts';
import { RK11 } from '../../devices/rk/index.ts';
import { executable } from '../../formats/a-out.ts';
import { openVolume } from '../../formats/identify.ts';
import { packContents } from '../../formats/pack-image.ts';
import type { VolumeEditor } from '../../formats/unix-fs/editor.ts';
import { assemble } from '../../isa/assemble.ts';
import { CharacterMajor } from '../../kernel/drivers/character.ts';
import type { DeviceNumbers } from '../../kernel/drivers/device-numbers.ts';
import { RK_MAJOR } from '../../kernel/drivers/rk.ts';
import { DEFAULT_SETTINGS, type KernelSettings, SETTINGS } from '../../kernel/settings.ts';
import { makeDeviceFiles, starterPack } from '../../kernel/starter-pack.ts';
import { SYSTEM_CALLS } from '../../kernel/syscalls/table.ts';
import { KILOBYTE } from '../../machine/machine.ts';
import type { UserModule } from '../../modules/user-module.ts';
import type { TraceListener } from '../../unibus/trace.ts';
import { swapDriveFor } from '../disks.ts';
import type { Meter } from '../meter.ts';
import type { Point } from '../parameters.ts';
import type { References } from '../replay/references.ts';
import { type Loaded, ONE_SECOND, ShellSession } from '../shell-session.ts';
import { Watch } from './watch.ts';

/** One run: a point, and whatever of the experiment is not a parameter. */
export interface Job {
  readonly point: Point;
  readonly commands?: readonly string[];
}

/** The packs and references that points may need. They are never written. */
export interface LabImages {
  /** The experiment's own, for a shell workload. */
  readonly image?: Uint8Array;
  readonly v6Root?: Uint8Array;
  readonly v6Sources?: Uint8Array;
  /** For a replay. */
  readonly references?: References;
}

export interface RunContext extends LabImages {
  readonly module?: UserModule;
  /** Hears the trace from when the workload is started. */
  readonly listener?: TraceListener;
}

export const WRITE_POLICIES = { synchronous: 'bwrite', asynchronous: 'bawrite', delayed: 'bdwrite' } as const;
const TICKS_IN_SECOND = 60;
/** Blocks are dealt in turn to drives 0 and 1. */
export const STRIPED_MINOR = 9;

/** `$READ` and so on, and `mark`. */
const PRELUDE = `${Object.entries(SYSTEM_CALLS)
  .map(([number, call]) => `$${call?.name} = ${number}.`)
  .join('\n')}\nmark. = sys+$getcsw\n`;

export const NEEDS_V6 = 'this needs the real V6: run "pdp11-lab get v6", or in the page choose the system Unix V6';

let starter: Uint8Array | undefined;

/** A copy of the root pack that the point's kernel needs, or with `ofV6` of V6's under either kernel. */
export function rootFor({ kernel }: Point, context: RunContext, ofV6: boolean = kernel === 'native'): VolumeEditor {
  starter ??= starterPack();
  const image = ofV6 ? context.v6Root : starter;
  if (!image) throw new InputError(NEEDS_V6);
  const root = openVolume(packContents(image));
  // Without /etc/update, which would sync in the middle of things.
  if (root.find('/etc/rc')) root.writeFile('/etc/rc', new Uint8Array());
  for (const minor of [1, 2, STRIPED_MINOR]) {
    if (!root.find(`/dev/rk${minor}`)) root.makeDevice(`/dev/rk${minor}`, 'block', makedev(RK_MAJOR, minor));
    if (!root.find(`/dev/rrk${minor}`))
      root.makeDevice(`/dev/rrk${minor}`, 'character', makedev(CharacterMajor.rk, minor));
  }
  return root;
}

export function settingsOf(point: Point, module: UserModule | undefined): KernelSettings {
  const given = Object.entries(point).filter(([name]) => Object.hasOwn(SETTINGS, name));
  return { ...DEFAULT_SETTINGS, ...Object.fromEntries(given), swap: swapDriveFor(point.swap)?.unit ?? 'root', module };
}

/** A shell prompt on the point's machine, with the time limit counted from there. The first pack is the root. */
export function boot(point: Point, context: RunContext, packs: readonly (Uint8Array | Loaded)[]): ShellSession {
  const { model, memory, nextSector, writes, sync, limit } = point;
  const kernel = point.kernel as 'native' | 'hosted';
  const swap = swapDriveFor(point.swap);
  const session = new ShellSession({
    model: model as ModelName,
    memory: memory * KILOBYTE,
    kernel,
    settings: settingsOf(point, context.module),
    packs: swap ? [...packs, { ...swap, image: new Uint8Array() }] : packs,
  });
  session.media.input({ type: 'set', setting: 'option', device: RK11.name, name: 'nextsector', value: nextSector });
  session.limit = limit * ONE_SECOND + 120 * ONE_SECOND;
  session.logIn();
  session.limit = session.now + limit * ONE_SECOND;
  const { unix } = session.kernel;
  if (unix) unix.core.writePolicy = WRITE_POLICIES[writes as keyof typeof WRITE_POLICIES];
  if (unix && sync > 0) {
    unix.core.spawn('update', function* () {
      for (;;) {
        yield* unix.core.delay(sync * TICKS_IN_SECOND);
        yield* unix.fs.sync();
      }
    });
  }
  if (context.listener) session.onTrace(context.listener);
  return session;
}

/** A workload's program that has been started. */
export interface Started {
  readonly session: ShellSession;
  readonly watch: Watch;
}

/**
 * Boots with the program on an RK05 root, and types its name. A bare image in `data` is for the RK drives from 1 upward.
 * Every call that the program makes must succeed, but for those in `mayFail`.
 */
export function startProgram(
  point: Point,
  context: RunContext,
  source: string,
  data: readonly (Uint8Array | (Loaded & DeviceNumbers))[],
  mayFail: readonly string[] = [],
): Started {
  const root = rootFor(point, context);
  makeDeviceFiles(
    root,
    data.filter((each) => 'unit' in each),
  );
  root.writeFile('/bin/workload', executable(assemble(PRELUDE + source, { name: 'the workload' })), 0o755);
  const session = boot(point, context, [root.bytes, ...data]);
  const watch = new Watch(session, (call) => !mayFail.includes(call));
  return { session: session.type('workload\r'), watch };
}

/**
 * Runs until the program has made so many marks. `onMark` hears each, with its number and the time in microseconds.
 * Throws a RunFailure if the program goes wrong.
 */
export function runToMarks(
  { session, watch }: Started,
  count: number,
  onMark: (index: number, now: number) => void,
): void {
  const { panel, interpreter } = session.machine;
  let marks = 0;
  // The real kernel reads the switches for itself too, whenever it prints a message.
  let asked: boolean | undefined;
  const stopListening = session.onTrace((event) => {
    if (event.type === 'sys.call') asked = event.name === 'getcsw';
  });
  panel.onRead = () => {
    if (asked === false) return;
    asked &&= false;
    onMark(marks++, session.now);
    if (marks === count) interpreter.requestStop();
  };
  session.runUntil(() => {
    watch.check();
    if (marks < count && session.runner.waitsInVain) throw new RunFailure(session.runner.describeSleepers());
    return marks >= count;
  });
  panel.onRead = undefined;
  stopListening();
}

/** Closes the meter, and runs until the requests that it counts are done. */
export function finishTransfers(session: ShellSession, meter: Meter): void {
  meter.close();
  if (meter.busy === undefined) untilQuiet(session);
  else session.runUntil(() => !meter.busy);
}

/** Runs until the disk has had nothing to do for a while. */
export function untilQuiet(session: ShellSession): void {
  const { machine } = session;
  for (let before = -1; before !== machine.diskCommands && session.now < session.limit; session.wait(0.5))
    before = machine.diskCommands;
}
