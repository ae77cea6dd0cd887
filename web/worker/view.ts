import { PC } from '../../src/cpu/status.ts';
import { controllerTypeNamed, DEVICE_TYPES, diskTypeNamed, unitsOf } from '../../src/devices/registry.ts';
import { systemOn } from '../../src/formats/identify.ts';
import { codeView, cpuView, memoryView } from '../../src/inspect/cpu-view.ts';
import { lackOfKernel } from '../../src/inspect/stack.ts';
import { SymbolTable, symbolsOf } from '../../src/inspect/symbols.ts';
import type { TraceRing } from '../../src/inspect/trace-ring.ts';
import type { TraceSummary } from '../../src/inspect/trace-summary.ts';
import { SETTINGS, settingText } from '../../src/kernel/settings.ts';
import type { Medium } from '../../src/media/medium.ts';
import type { Typist } from '../../src/session/console/typist.ts';
import { fittedLines } from '../../src/session/lines.ts';
import type { Session } from '../../src/session/session.ts';
import { MICROSECOND } from '../../src/unibus/clock.ts';
import { memoryText } from '../memory-sizes.ts';
import type { DebugView, DeviceFacts, MachineView, Watch } from '../protocol.ts';
import { aroundKernel, stackView, stopView } from './kernel-view.ts';
import { setupOf } from './setup.ts';

const CODE_LINES = 10;
const MEMORY_WORDS = 32;

interface Viewed {
  readonly session: Session;
  readonly summary: TraceSummary;
  readonly ring: TraceRing;
  readonly running: boolean;
  readonly booted: boolean;
  readonly watching: Watch;
  readonly typists: readonly Typist[];
}

/** Each pack is read only once. */
const families = new WeakMap<Medium, MachineView['family']>();

function familyOf({ kernel, machine, bootUnit }: Session): MachineView['family'] {
  const { medium } = machine.unit(bootUnit);
  if (kernel.guest) return 'unix';
  if (medium && !families.has(medium)) {
    const system = systemOn(medium) ?? '';
    families.set(medium, /Unix|BSD/.test(system) ? 'unix' : system.includes('RT-11 volume') ? 'rt11' : undefined);
  }
  return medium && families.get(medium);
}

export function deviceFacts(): DeviceFacts[] {
  return DEVICE_TYPES.filter(({ standard, units }) => units || !standard).map((type) => {
    const { name, title, description, standard, prints, registers, medium = 'disk', bootstrap } = type;
    const disk = diskTypeNamed(name);
    return {
      name,
      title,
      description,
      prints,
      standard,
      registers,
      medium,
      units: unitsOf(type),
      bootable: bootstrap !== undefined,
      hasCommands: controllerTypeNamed(name) !== undefined,
      disk: disk && { driveTypes: disk.driveTypes, diskAddress: disk.diskAddress, readByHand: disk.readByHand },
    };
  });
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
  const { session, summary, ring, running, booted, watching } = viewed;
  const { machine, kernel, history, now } = session;
  const guest = session.shownKernel;
  return {
    running,
    now,
    present: history.present && history.present.time / MICROSECOND,
    recording: session.recorder.active,
    model: machine.cpu.model.name,
    memory: memoryText(machine.cpu.model.name, machine.bus.memory.size),
    kernel: kernel.unix ? 'hosted' : 'native',
    kernelChoice: session.preferredKernel === 'auto' ? 'auto' : kernel.choice,
    settings: Object.fromEntries(Object.keys(SETTINGS).map((name) => [name, settingText(kernel.settings, name)])),
    ...aroundKernel(session, summary),
    enabled: machine.slots.flatMap(({ enabled, type }) => (enabled ? type.name : [])),
    lines: Object.fromEntries(Array.from(fittedLines(machine), ([name, { connected }]) => [name, connected])),
    family: familyOf(session),
    setup: setupOf(machine),
    booted,
    bootUnit: session.bootUnit,
    latestUnit: summary.latestUnit,
    lackOfKernel: guest ? undefined : lackOfKernel(session),
    stop: stopView(session),
    queue: guest?.queue() ?? [],
    commands: summary.commands,
    story: summary.teller.story,
    paste: (viewed.typists.find(({ progress }) => progress.left > 0) ?? session.console.typist).progress,
    traced: { from: ring.oldest ?? now, to: ring.newest ?? now },
    cache: watching.cache ? guest?.cache() : undefined,
    processes: watching.cache ? guest?.processes() : undefined,
    stack: watching.stack && stackView(session, watching.stack.pid),
    touched: watching.touched && summary.touchedOn(watching.touched.unit, watching.touched.blocksInCell),
    debug: watching.debug && debugView(viewed, watching.debug),
  };
}
