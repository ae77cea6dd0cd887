// Everything in a machine that changes, apart from its memory and media. Each part declares its own share.
import { COUNT, type Fields, listOf, NUMBER, oneOf, pairOf, State, TEXT } from '../common/state.ts';
import { DEVICE_TYPES } from '../devices/registry.ts';
import type { Machine } from './machine.ts';

export type MachineState = Readonly<Fields>;

const DEVICE_NAMES = listOf(oneOf(DEVICE_TYPES.map(({ name }) => name)));

function declareMachine(machine: Machine, state: State): void {
  const { cpu, bus, interpreter, panel, slots } = machine;
  const { clock, interrupts, memory } = bus;
  const fitted = slots.filter((slot) => slot.fitted);
  const pending = clock.pendingTimers.map(({ name, at }): [string, number] => [name, at]);
  const version = state.version(2);
  state.field('model', TEXT, cpu.model.name);
  state.field('memoryBytes', COUNT, memory.size);
  const time = state.field('time', COUNT, clock.now);
  const timers = state.field('timers', listOf(pairOf(TEXT, NUMBER)), pending);
  const requests = state.field('requests', listOf(TEXT), [...interrupts.requests]);
  state.field(
    'fitted',
    DEVICE_NAMES,
    fitted.map(({ type }) => type.name),
  );
  const disabled = state.field(
    'disabled',
    DEVICE_NAMES,
    fitted.flatMap(({ type, enabled }) => (enabled ? [] : type.name)),
  );
  if (state.loading) {
    for (const name of disabled) machine.slot(name).enable(false);
    clock.restore(time, timers);
  }
  const parts = { cpu, mmu: cpu.mmu, fp11: cpu.fp11, map: bus.map, interpreter, panel };
  for (const [name, part] of Object.entries(parts)) state.part(name, part);
  for (const { type, device } of fitted) state.part(type.name, device);
  if (version >= 2) for (const slot of fitted) state.part(`${slot.type.name}.jumpers`, slot);
  if (!state.loading) return;
  for (const slot of fitted) if (!disabled.includes(slot.type.name)) slot.enable(true);
  cpu.halted = undefined;
  cpu.mmu.flushTlb();
  interrupts.requests = requests;
}

/** Between runs only. */
export const stateOf = (machine: Machine): MachineState => State.save((state) => declareMachine(machine, state));

/** The first step of a restore: stops everything, and gives the machine that state's model, memory size and devices. */
export function prepareFor(machine: Machine, stored: MachineState): void {
  const { cpu, bus } = machine;
  const { model, memoryBytes, fitted } = State.load(stored, (state) => ({
    model: state.read('model', TEXT),
    memoryBytes: state.read('memoryBytes', COUNT),
    fitted: state.read('fitted', DEVICE_NAMES),
  }));
  for (const slot of machine.slots) {
    // A device that is not standard goes back on the bus only once its own state has said where.
    if (!slot.type.standard) slot.remove();
    if (slot.type.standard || fitted.includes(slot.type.name)) slot.enable(slot.type.standard === true);
  }
  cpu.reset();
  if (cpu.model.name !== model) machine.setModel(model);
  if (bus.memory.size !== memoryBytes) machine.setMemory(memoryBytes);
}

/** The last step, once memory and the media are in place. */
export function setState(machine: Machine, stored: MachineState): void {
  State.load(stored, (state) => declareMachine(machine, state));
}
