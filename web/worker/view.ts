import { PC } from '../../src/cpu/status.ts';
import { SETTINGS, settingText } from '../../src/kernel/settings.ts';
import { listBreakpoints } from '../../src/monitor/breakpoints.ts';
import { codeView, cpuView, memoryView } from '../../src/monitor/cpu-view.ts';
import { rkView } from '../../src/monitor/rk-view.ts';
import { SymbolTable } from '../../src/monitor/symbols.ts';
import { MICROSECOND } from '../../src/unibus/clock.ts';
import type { DebugView, MachineView, Watch } from '../protocol.ts';
import type { Workbench } from './workbench.ts';

const CODE_LINES = 10;
const MEMORY_WORDS = 32;

function debugView({ machine, monitor, running }: Workbench, watch: NonNullable<Watch['debug']>): DebugView {
  // Finding the program means reading the packs, which is too slow for a machine that is running.
  const symbols = running ? new SymbolTable(undefined, []) : monitor.symbols.current();
  return {
    ...cpuView(machine),
    program: symbols.program,
    place: symbols.describe(machine.cpu.r[PC]),
    code: codeView(machine, symbols, CODE_LINES, watch.codeFrom),
    memory: memoryView(machine, watch.memoryFrom, MEMORY_WORDS, watch.virtual),
    breakpoints: listBreakpoints(monitor),
  };
}

export function machineView(bench: Workbench): MachineView {
  const { machine, monitor, activity, ring, running, watching } = bench;
  const { kernel, timeMachine } = monitor;
  const now = machine.bus.clock.now / MICROSECOND;
  return {
    running,
    now,
    present: timeMachine.present && timeMachine.present.time / MICROSECOND,
    recording: monitor.recorder.active,
    model: machine.cpu.model.name,
    kernel: kernel.unix ? 'hosted' : 'native',
    kernelChoice: bench.autoKernel ? 'auto' : kernel.choice,
    settings: Object.fromEntries(Object.keys(SETTINGS).map((name) => [name, settingText(kernel.settings, name)])),
    rk: rkView(machine),
    queue: kernel.queue(),
    commands: activity.commands,
    lastProgram: activity.lastProgram,
    paste: monitor.typist.progress,
    traced: { from: ring.oldest ?? now, to: ring.newest ?? now },
    cache: watching.cache ? kernel.cacheView() : undefined,
    touched: watching.touched === undefined ? undefined : activity.touched[watching.touched],
    debug: watching.debug && debugView(bench, watching.debug),
  };
}
