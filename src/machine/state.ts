// Everything in a machine that changes, apart from its memory and packs, as plain data. The names here are part of the
// snapshot format: after renaming a field, read it under its old name too.
import { InputError } from '../common/errors.ts';
import { RkCommand } from '../devices/rk11-command.ts';
import type { Device } from '../unibus/registers.ts';
import type { Machine } from './machine.ts';

export type Plain = null | boolean | number | string | readonly Plain[] | { readonly [key: string]: Plain };
type Fields = Record<string, Plain>;

export interface MachineState {
  readonly model: string;
  readonly memoryBytes: number;
  readonly time: number;
  /** Pending events, soonest first. */
  readonly timers: readonly (readonly [name: string, at: number])[];
  readonly requests: readonly string[];
  readonly disabled: readonly string[];
  /** The bytes of a sector's DMA that is being deferred. */
  readonly deferred: readonly [start: number, end: number] | null;
  readonly parts: Readonly<Record<string, Fields>>;
}

const names = (text: string): string[] => text.split(/\s+/);

const FIELDS = {
  cpu: names(`r otherSet stackPointers flags status mode codeSpace dataSpace stackLimit programmedRequests errors latches
    pendingTraps traceDue traceDeferred interruptsHeld waiting floatFitted`),
  mmu: names('par pdr mmr0 mmr3 registerChanges instructionAddress destination frozenChanges frozenAddress'),
  fp11: names('unit accumulators status errorCode errorAddress'),
  map: names('enabled bases'),
  interpreter: names('instructions waited'),
  lineClock: names('enabled tickedAt'),
  console: names('keyDelay outputMask traffic printed keys nextKey received loopback sending keyOffered'),
  channel: names('done enabled'),
  panel: names('switches display'),
  rk11: names('rker rkcs rkwc rkba rkda rkdb command commands polledDrive doneDue seeksDue seeks seeksWatched'),
  transfer: names('nextSector stage sectorEnd wordsDone nextWordAt errorsDue words'),
  drive: names('present locked cylinder settlesAt departure fault sectorFaults'),
};

function partsOf(machine: Machine): [name: string, owner: object, fields: readonly string[]][] {
  const { cpu, bus, console, rk11 } = machine;
  const { interpreter, lineClock, panel } = machine;
  const single = {
    cpu,
    mmu: cpu.mmu,
    fp11: cpu.fp11,
    map: bus.map,
    interpreter,
    lineClock,
    console,
    panel,
    rk11,
    transfer: rk11.transfer,
  };
  return [
    ...Object.entries(single).map(([name, owner]): [string, object, string[]] => [
      name,
      owner,
      FIELDS[name as keyof typeof single],
    ]),
    ['receiver', console.receiver, FIELDS.channel],
    ['transmitter', console.transmitter, FIELDS.channel],
    ...rk11.drives.map((drive): [string, object, string[]] => [`rk${drive.unit}`, drive, FIELDS.drive]),
  ];
}

const removable = ({ rk11, lineClock }: Machine): [string, Device][] => [
  ['rk', rk11],
  ['clk', lineClock],
];

function toPlain(value: unknown): Plain {
  if (value === undefined) return null;
  if (typeof value === 'bigint' || value === Number.POSITIVE_INFINITY) return { [typeof value]: String(value) };
  if (typeof value !== 'object' || value === null) return value as Plain;
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, toPlain);
  const fields = Object.fromEntries(Object.entries(value).map(([key, each]) => [key, toPlain(each)]));
  return value instanceof RkCommand ? { rkCommand: fields } : fields;
}

function fromPlain(plain: Plain): unknown {
  if (typeof plain !== 'object' || plain === null) return plain ?? undefined;
  if (Array.isArray(plain)) return plain.map(fromPlain);
  const { bigint, number, rkCommand } = plain as Fields;
  if (bigint !== undefined) return BigInt(String(bigint));
  if (number !== undefined) return Number(number);
  if (rkCommand !== undefined) return Object.assign(new RkCommand('read', 0, 0), fromPlain(rkCommand));
  return Object.fromEntries(Object.entries(plain).map(([key, each]) => [key, fromPlain(each)]));
}

function setField(owner: Record<string, unknown>, name: string, plain: Plain | undefined): void {
  const old = owner[name];
  const value = plain === undefined ? plain : fromPlain(plain);
  const optional = old === undefined || (value === undefined && typeof old !== 'number' && typeof old !== 'boolean');
  if (plain === undefined || (!optional && typeof old !== typeof value))
    throw new InputError(`its machine has no proper ${name}`);
  if (ArrayBuffer.isView(old)) (old as Uint16Array).set(value as number[]);
  else if (old instanceof Map) {
    old.clear();
    for (const [key, each] of value as [unknown, unknown][]) old.set(key, each);
  } else owner[name] = value;
}

/** Between runs only. */
export function stateOf(machine: Machine): MachineState {
  const { cpu, bus } = machine;
  const { deferred } = bus.memory;
  const fieldsOf = (owner: object, fields: readonly string[]): Fields =>
    Object.fromEntries(fields.map((name) => [name, toPlain((owner as Fields)[name])]));
  return {
    model: cpu.model.name,
    memoryBytes: bus.memory.size,
    time: bus.clock.now,
    timers: bus.clock.pendingTimers.map(({ name, at }) => [name, at]),
    requests: bus.interrupts.requests,
    disabled: removable(machine).flatMap(([name, device]) => (bus.isAttached(device) ? [] : name)),
    deferred: deferred ? [deferred.start, deferred.end] : null,
    parts: Object.fromEntries(partsOf(machine).map(([name, owner, fields]) => [name, fieldsOf(owner, fields)])),
  };
}

/** The first step of a restore: stops everything, and gives the machine that state's model and memory, and every device. */
export function prepareFor(machine: Machine, { model, memoryBytes }: MachineState): void {
  const { cpu, bus } = machine;
  for (const [, device] of removable(machine)) bus.attach(device);
  cpu.reset();
  if (cpu.model.name !== model) machine.setModel(model);
  if (bus.memory.size !== memoryBytes) machine.setMemory(memoryBytes);
}

/** The last step, once memory and the packs are in place. */
export function setState(machine: Machine, state: MachineState): void {
  const { cpu, bus, rk11 } = machine;
  for (const [name, device] of removable(machine)) if (state.disabled.includes(name)) bus.detach(device);
  for (const [part, owner, fields] of partsOf(machine)) {
    for (const name of fields) setField(owner as Fields, name, state.parts[part]?.[name]);
  }
  cpu.halted = undefined;
  cpu.mmu.forgetAll();
  bus.interrupts.requests = state.requests;
  bus.clock.restore(state.time, state.timers);
  rk11.transfer.resume(rk11.command, state.deferred);
}
