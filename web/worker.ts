// The machine, off the page's thread.
import { expose } from 'comlink';
import { blaming, InputError } from '../src/common/errors.ts';
import { Pack } from '../src/devices/pack.ts';
import { STARTER_NAME, starterPack } from '../src/kernel/starter-pack.ts';
import { Machine } from '../src/machine/machine.ts';
import type { MonitorHost } from '../src/monitor/host.ts';
import { Monitor } from '../src/monitor/monitor.ts';
import { rkView } from '../src/monitor/rk-view.ts';
import { SECOND } from '../src/unibus/clock.ts';
import type { MachineService, Report } from './protocol.ts';
import { WorkerClock } from './worker-clock.ts';

const REPORT_EVERY_MS = 33;

const clock = new WorkerClock();
const machine = new Machine();
const unsaved = new Set<Pack>();
let output: number[] = [];
let listener: ((report: Report) => Promise<void>) | undefined;
let lastReport: Promise<void> | undefined;
let reportedAt = 0;
let run: Promise<void> | undefined;

function noFiles(path: string): never {
  throw new InputError(`${path}: the page cannot open files by name`);
}

function printLine(text: string): void {
  output.push(...new TextEncoder().encode(text.replaceAll('\n', '\r\n')));
}

const host: MonitorHost = {
  keyboard: true,
  wall: {
    now: () => performance.now(),
    sleep: async (milliseconds) => {
      if (performance.now() - reportedAt >= REPORT_EVERY_MS || (milliseconds > 0 && output.length > 0)) {
        await lastReport;
        report();
      }
      await clock.sleep(milliseconds);
    },
  },
  printByte: (byte) => output.push(byte),
  print: printLine,
  notice: (text) => printLine(`${text}\n`),
  readBytes: noFiles,
  readText: noFiles,
  openPack: noFiles,
};
const monitor = new Monitor(machine, host);

function report(): void {
  const view = {
    running: run !== undefined,
    seconds: machine.bus.clock.now / SECOND,
    rk: rkView(machine),
    unsaved: machine.rk11.drives.flatMap(({ unit, pack }) => (pack && unsaved.has(pack) ? unit : [])),
  };
  lastReport = listener?.({ output: Uint8Array.from(output), view });
  output = [];
  reportedAt = performance.now();
}

const service: MachineService = {
  connect(newListener) {
    listener = newListener;
  },

  attach(unit, { name, image } = { name: STARTER_NAME, image: starterPack() }) {
    if (unit === 0) monitor.kernel.choice = name === STARTER_NAME ? 'hosted' : 'native';
    const pack: Pack = blaming(
      name,
      () => new Pack(image, { name, written: () => unsaved.add(pack), unloaded: () => unsaved.delete(pack) }),
    );
    machine.attach(unit, pack);
    report();
  },

  detach(unit) {
    machine.detach(unit);
    report();
  },

  savePack(unit) {
    const { pack } = machine.drive(unit);
    if (!pack) throw new InputError(`there is no pack in rk${unit}`);
    unsaved.delete(pack);
    report();
    return pack.bytes;
  },

  async boot(model) {
    await service.pause();
    monitor.kernel.shutDown();
    machine.setModel(model);
    monitor.boot(0);
    monitor.endLine();
    service.resume();
  },

  async pause() {
    monitor.stop({ quietly: true });
    clock.wake();
    await run;
  },

  resume() {
    run ??= monitor.execute('continue').finally(() => {
      run = undefined;
      report();
    });
    report();
  },

  setPace(pace) {
    monitor.pace = pace;
  },

  type(bytes) {
    machine.console.type(bytes);
    clock.wake();
  },
};

expose(service);
