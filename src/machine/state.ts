// Everything in a machine that changes, apart from its memory and packs. Each part declares its own share.
import { COUNT, type Fields, listOf, NUMBER, pairOf, State, type Stateful, TEXT } from '../common/state.ts';
import type { Device } from '../unibus/registers.ts';
import type { Machine } from './machine.ts';

export type MachineState = Readonly<Fields>;

function partsOf({ cpu, bus, interpreter, lineClock, console, panel, rk11 }: Machine): Record<string, Stateful> {
  return {
    cpu: cpu,
    mmu: cpu.mmu,
    fp11: cpu.fp11,
    map: bus.map,
    interpreter: interpreter,
    clk: lineClock,
    tt: console,
    panel: panel,
    rk: rk11,
  };
}

const removable = ({ rk11, lineClock }: Machine): [string, Device][] => [
  ['rk', rk11],
  ['clk', lineClock],
];

function declareMachine(machine: Machine, state: State): void {
  const { cpu, bus } = machine;
  const { clock, interrupts, memory } = bus;
  const absent = removable(machine).flatMap(([name, device]) => (bus.isAttached(device) ? [] : name));
  const pending = clock.pendingTimers.map(({ name, at }): [string, number] => [name, at]);
  state.version(1);
  state.field('model', TEXT, cpu.model.name);
  state.field('memoryBytes', COUNT, memory.size);
  const time = state.field('time', COUNT, clock.now);
  const timers = state.field('timers', listOf(pairOf(TEXT, NUMBER)), pending);
  const requests = state.field('requests', listOf(TEXT), [...interrupts.requests]);
  const disabled = state.field('disabled', listOf(TEXT), absent);
  if (state.loading) for (const [name, device] of removable(machine)) if (disabled.includes(name)) bus.detach(device);
  if (state.loading) clock.restore(time, timers);
  for (const [name, part] of Object.entries(partsOf(machine))) state.part(name, part);
  if (!state.loading) return;
  cpu.halted = undefined;
  cpu.mmu.flushTlb();
  interrupts.requests = requests;
}

/** Between runs only. */
export const stateOf = (machine: Machine): MachineState => State.save((state) => declareMachine(machine, state));

/** The first step of a restore: stops everything, and gives the machine that state's model and memory, and every device. */
export function prepareFor(machine: Machine, stored: MachineState): void {
  const { cpu, bus } = machine;
  const [model, memoryBytes] = State.load(
    stored,
    (state) => [state.read('model', TEXT), state.read('memoryBytes', COUNT)] as const,
  );
  for (const [, device] of removable(machine)) bus.attach(device);
  cpu.reset();
  if (cpu.model.name !== model) machine.setModel(model);
  if (bus.memory.size !== memoryBytes) machine.setMemory(memoryBytes);
}

/** The last step, once memory and the packs are in place. */
export function setState(machine: Machine, stored: MachineState): void {
  State.load(stored, (state) => declareMachine(machine, state));
}
