// The machine, off the page's thread.
import { expose } from 'comlink';
import { blaming, InputError } from '../../src/common/errors.ts';
import { textOfBytes } from '../../src/common/text.ts';
import { RK11_DRIVES } from '../../src/devices/rk11-registers.ts';
import { sealedKindOf } from '../../src/formats/sealed.ts';
import { repliesFor, systemNamed } from '../../src/monitor/catalogue.ts';
import { startsMachine } from '../../src/monitor/commands.ts';
import { isInNativeUse } from '../../src/monitor/put-file.ts';
import { open } from '../../src/monitor/time/commands.ts';
import { openSaved, readSaved } from '../../src/monitor/time/open-saved.ts';
import { exportTrace, timelineWindow } from '../../src/monitor/timeline.ts';
import { LONGEST_PASTE } from '../../src/monitor/typist.ts';
import { MICROSECOND } from '../../src/unibus/clock.ts';
import type { MachineService } from '../protocol.ts';
import { Workbench } from './workbench.ts';

const bench = new Workbench();
const { machine, monitor, ring, clock } = bench;
/** In the past the trace still reaches to the present. */
const now = (): number => Math.max(machine.bus.clock.now / MICROSECOND, ring.newest ?? 0);

const service: MachineService = {
  connect(listener) {
    bench.listener = listener;
  },

  watch(watch) {
    bench.watching = watch;
    bench.report();
  },

  async replacePacks(packs) {
    // The old system's last writes must reach the page as the old packs'.
    await bench.whileStopped(false, () => {
      bench.booted = false;
      monitor.leave();
    });
    await bench.whileStopped(false, () => {
      machine.cpu.reset();
      monitor.timeMachine.forget();
      ring.cutAt(-1);
      for (let unit = 0; unit < RK11_DRIVES; unit++) monitor.attach(unit, bench.packs.make(unit, packs[unit]));
    });
  },

  resume: (file) =>
    bench.whileStopped(false, async () => {
      const packs = machine.rk11.drives.map(({ pack }) => pack);
      try {
        const inexact = await openSaved(monitor, readSaved(file, packs), false);
        bench.packs.followAll();
        if (inexact) return false;
      } catch (error) {
        if (error instanceof InputError) return false;
        throw error;
      }
      bench.booted = true;
      bench.start('continue');
      return true;
    }),

  checkSaved: async (name, file) => void blaming(name, () => readSaved(file)),

  openSaved: (name, file) =>
    bench.whileStopped(false, async () => {
      bench.opened = file;
      bench.booted = await open(monitor, name, sealedKindOf(file) === 'recording').finally(() => {
        bench.opened = undefined;
      });
      if (bench.booted) bench.start('continue');
    }),

  attach: (unit, pack) =>
    bench.whileStopped(true, () => {
      monitor.attach(unit, bench.packs.make(unit, pack));
      bench.activity.touched[unit].fill(0);
    }),

  boot: ({ model, kernel, settings, system }) =>
    bench.whileStopped(false, () => {
      monitor.reset();
      monitor.timeMachine.input({ type: 'set', line: `cpu ${model}` });
      for (const [name, value] of Object.entries(settings)) monitor.kernel.set(name, value);
      monitor.kernel.choice = kernel ?? monitor.kernel.suitedTo(0);
      monitor.typist.cancel();
      monitor.boot(0);
      const entry = systemNamed(system);
      if (entry) monitor.typist.replies = repliesFor(entry, monitor.kernel.choice === 'native');
      bench.booted = true;
      bench.activity.clear();
      bench.start('continue');
    }),

  pause: () => bench.whileStopped(false, () => {}),

  command: (line) =>
    startsMachine(line)
      ? bench.whileStopped(false, () => bench.start(line))
      : bench.whileStopped(true, () => monitor.execute(line)),

  press(keys) {
    monitor.typist.press(keys);
    clock.wake();
  },

  paste(text) {
    if (!monitor.typist.paste(text)) throw new InputError(`a paste may be ${LONGEST_PASTE / 2 ** 20} MB long at most`);
    clock.wake();
  },

  cancelPaste() {
    monitor.typist.cancel();
    bench.report();
  },

  timeline: (query) => timelineWindow(ring, now(), query),

  exportTrace: (format) => exportTrace(ring, now(), format),

  putFile: (unit, path, contents, stopping) =>
    bench.whileStopped(!stopping, () => {
      if (isInNativeUse(monitor, unit) && !stopping) return false;
      monitor.timeMachine.input({ type: 'put', unit, path, file: textOfBytes(contents) });
      return true;
    }),
};

expose(service);
