import { PC } from '../../src/cpu/status.ts';
import { codeView, cpuView, memoryView } from '../../src/inspect/cpu-view.ts';
import { controllerViews } from '../../src/inspect/devices.ts';
import { SymbolTable, symbolsOf } from '../../src/inspect/symbols.ts';
import type { TraceRing } from '../../src/inspect/trace-ring.ts';
import type { TraceSummary } from '../../src/inspect/trace-summary.ts';
import { SETTINGS, settingText } from '../../src/kernel/settings.ts';
import type { Session } from '../../src/session/session.ts';
import { MICROSECOND } from '../../src/unibus/clock.ts';
import type { DebugView, MachineView, Watch } from '../protocol.ts';

const CODE_LINES = 10;
const MEMORY_WORDS = 32;

interface Viewed {
  readonly session: Session;
  readonly summary: TraceSummary;
  readonly ring: TraceRing;
  readonly running: boolean;
  readonly watching: Watch;
}

function debugView({ session, running }: Viewed, watch: NonNullable<Watch['debug']>): DebugView {
  const { machine, breakpoints } = session;
  // Finding the program means reading the packs, which is too slow for a machine that is running.
  const symbols = running ? new SymbolTable(undefined, []) : symbolsOf(machine);
  return {
    ...cpuView(machine),
    program: symbols.program,
    place: symbols.describe(machine.cpu.r[PC]),
    code: codeView(machine, symbols, CODE_LINES, watch.codeFrom),
    memory: memoryView(machine, watch.memoryFrom, MEMORY_WORDS, watch.virtual),
    breakpoints: breakpoints.all,
  };
}

export function machineView(viewed: Viewed): MachineView {
  const { session, summary, ring, running, watching } = viewed;
  const { machine, kernel, history, now } = session;
  return {
    running,
    now,
    present: history.present && history.present.time / MICROSECOND,
    recording: session.recorder.active,
    model: machine.cpu.model.name,
    kernel: kernel.unix ? 'hosted' : 'native',
    kernelChoice: session.preferredKernel === 'auto' ? 'auto' : kernel.choice,
    settings: Object.fromEntries(Object.keys(SETTINGS).map((name) => [name, settingText(kernel.settings, name)])),
    controllers: controllerViews(machine),
    bootUnit: session.bootUnit,
    queue: kernel.guest?.queue() ?? [],
    commands: summary.commands,
    lastProgram: summary.lastProgram,
    paste: session.console.typist.progress,
    traced: { from: ring.oldest ?? now, to: ring.newest ?? now },
    cache: watching.cache ? kernel.guest?.cache() : undefined,
    touched: watching.touched === undefined ? undefined : summary.touched.get(watching.touched),
    debug: watching.debug && debugView(viewed, watching.debug),
  };
}
