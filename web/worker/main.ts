// The machine, off the page's thread.
import { expose } from 'comlink';
import { InputError } from '../../src/common/errors.ts';
import { RK11_DRIVES } from '../../src/devices/rk11-registers.ts';
import { repliesFor, systemNamed } from '../../src/monitor/catalogue.ts';
import { startsMachine } from '../../src/monitor/commands.ts';
import { exportTrace, timelineWindow } from '../../src/monitor/timeline.ts';
import { LONGEST_PASTE } from '../../src/monitor/typist.ts';
import { MICROSECOND } from '../../src/unibus/clock.ts';
import type { MachineService } from '../protocol.ts';
import { putOnPack } from './put-file.ts';
import { Workbench } from './workbench.ts';

const bench = new Workbench();
const { machine, monitor, ring, clock } = bench;
const now = (): number => machine.bus.clock.now / MICROSECOND;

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
    await bench.whileStopped(false, () => monitor.reset());
    await bench.whileStopped(false, () => {
      for (let unit = 0; unit < RK11_DRIVES; unit++) {
        const pack = packs[unit];
        monitor.attach(unit, pack && bench.pack(unit, pack.name, pack.image));
      }
    });
  },

  attach: (unit, pack) =>
    bench.whileStopped(true, () => {
      monitor.attach(unit, pack && bench.pack(unit, pack.name, pack.image));
      bench.activity.touched[unit].fill(0);
    }),

  boot: ({ model, kernel, settings, system }) =>
    bench.whileStopped(false, () => {
      monitor.reset();
      machine.setModel(model);
      for (const [name, value] of Object.entries(settings)) monitor.kernel.set(name, value);
      monitor.kernel.choice = kernel ?? monitor.kernel.suitedTo(0);
      monitor.typist.cancel();
      monitor.boot(0);
      const entry = systemNamed(system);
      if (entry) monitor.typist.replies = repliesFor(entry, monitor.kernel.choice === 'native');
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
    bench.whileStopped(!stopping, () => putOnPack(monitor, unit, path, contents, stopping)),
};

expose(service);
