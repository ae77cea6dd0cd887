// The machine, off the page's thread.
import { expose } from 'comlink';
import { blaming, InputError } from '../../src/common/errors.ts';
import { textOfBytes } from '../../src/common/text.ts';
import { ALL_DRIVES } from '../../src/devices/rk/registers.ts';
import { startsMachine } from '../../src/monitor/commands.ts';
import type { Risk } from '../../src/monitor/host.ts';
import { isInNativeUse } from '../../src/monitor/put-file.ts';
import { readSaved } from '../../src/monitor/time/read-saved.ts';
import { asSnapshot, syncedImage } from '../../src/monitor/time/saved.ts';
import { writeSaved } from '../../src/monitor/time/write-saved.ts';
import { exportTrace, timelineWindow } from '../../src/monitor/timeline.ts';
import { LONGEST_PASTE } from '../../src/monitor/typist.ts';
import { MICROSECOND } from '../../src/unibus/clock.ts';
import type { MachineService } from '../protocol.ts';
import { boot, open, readResume, stopSystem } from './opening.ts';
import { savedMachine, Workbench } from './workbench.ts';

/** Each machine that is opened gets a new one, so nothing of one machine is ever found in another. */
let bench = new Workbench();

/** In the past the trace still reaches to the present. */
const now = (): number => Math.max(bench.machine.bus.clock.now / MICROSECOND, bench.ring.newest ?? 0);

/** The hosted kernel is synced, unless that would start a new future. Where the machine is gets reported either way. */
function sync(): void {
  const { kernel, timeMachine, media } = bench.monitor;
  if (kernel.unix && !timeMachine.present) media.sync(ALL_DRIVES);
  bench.resumeIsStale();
}

/** Typing in the past starts a new future, and sets the machine going. */
async function readyForKeys(agreed: readonly Risk[]): Promise<void> {
  const { timeMachine } = bench.monitor;
  if (!timeMachine.present) return;
  await bench.whileStopped(true, agreed, () => {
    timeMachine.startNewFuture();
    bench.start('continue');
  });
}

const service: MachineService = {
  connect(listener) {
    bench.listener = listener;
  },

  watch(watch) {
    bench.watching = watch;
    bench.report();
  },

  open: (request) => bench.whileStopped(false, [], () => open(bench, request)),

  async close() {
    const old = bench;
    if (!old.used) return;
    await old.whileStopped(false, [], () =>
      old.monitor.silently(() => {
        old.monitor.timeMachine.rejoin();
        sync();
      }),
    );
    bench = Object.assign(new Workbench(), { listener: old.listener, watching: old.watching });
    old.listener = undefined;
  },

  boot: (request, agreed) => bench.whileStopped(true, agreed, () => boot(bench, request)),

  attach: (unit, pack, request, agreed) =>
    bench.whileStopped(true, agreed, () => {
      if (unit === 0) stopSystem(bench);
      bench.monitor.media.attach(unit, () => pack && bench.packs.make(pack));
      bench.activity.touched[unit].fill(0);
      if (unit === 0 && pack) boot(bench, request);
    }),

  sync: () => bench.whileStopped(true, [], sync),

  readSaved: (name, file) =>
    savedMachine(
      blaming(name, () => readSaved(file)),
      file,
    ),

  syncedPack(packs, resume, unit) {
    const pack = readResume(packs, resume)?.packs[unit];
    return { image: pack && syncedImage(pack), dirtyBlocks: pack?.dirtyBlocks ?? 0 };
  },

  snapshotOf(packs, resume) {
    const saved = readResume(packs, resume);
    return saved && writeSaved(asSnapshot(saved));
  },

  pause: () => bench.whileStopped(false, [], () => {}),

  command: (line, agreed) =>
    bench.whileStopped(true, agreed, () => (startsMachine(line) ? bench.start(line) : bench.monitor.execute(line))),

  async press(keys, agreed) {
    await readyForKeys(agreed);
    bench.monitor.typist.press(keys);
    bench.clock.wake();
  },

  async paste(text, agreed) {
    await readyForKeys(agreed);
    if (!bench.monitor.typist.paste(text))
      throw new InputError(`a paste may be ${LONGEST_PASTE / 2 ** 20} MB long at most`);
    bench.clock.wake();
  },

  cancelPaste() {
    bench.monitor.typist.cancel();
    bench.report();
  },

  timeline: (query) => timelineWindow(bench.ring, now(), query),

  exportTrace: (format) => exportTrace(bench.ring, now(), format),

  putFile: (unit, path, contents, stopping, agreed) =>
    bench.whileStopped(true, agreed, () => {
      const inUse = isInNativeUse(bench.monitor, unit);
      if (inUse && !stopping) return false;
      bench.monitor.media.input({ type: 'put', unit, path, file: textOfBytes(contents) });
      if (inUse) bench.booted = false;
      return true;
    }),
};

expose(service);
