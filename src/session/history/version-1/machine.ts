// The processor and the devices, from version 1.
import type { Fields } from '../../../common/state.ts';
import { type Old, part } from './old.ts';

function commandOf(old: Old): Fields | null {
  const command = old?.rkCommand;
  return command ? part(command, 'drive block cylinders activity since spent', { function: command.name }) : null;
}

function driveOf(old: Old): Fields {
  // A fault that never ends had {number: 'Infinity'} for its times.
  const sectorFaults = old.sectorFaults.map(([block, { fault, times }]: Old) => [
    block,
    { fault, times: typeof times === 'number' ? times : null },
  ]);
  return part(old, 'present locked cylinder settlesAt departure fault', { sectorFaults });
}

export function machineOfVersion1(old: Old): Fields {
  const { parts } = old;
  const { cpu, fp11, rk11 } = parts;
  return part(old, 'model memoryBytes time timers requests disabled deferred', {
    cpu: part(
      cpu,
      `otherSet stackPointers flags status mode codeSpace dataSpace stackLimit programmedRequests errors pendingTraps
      traceDue traceDeferred interruptsHeld waiting floatFitted`,
      { registers: cpu.r, latches: Object.entries<number>(cpu.latches) },
    ),
    mmu: part(
      parts.mmu,
      'par pdr mmr0 mmr3 registerChanges instructionAddress destination frozenChanges frozenAddress',
    ),
    fp11: part(fp11, 'unit status errorCode errorAddress', {
      accumulators: fp11.accumulators.map(({ bigint }: Old) => bigint),
    }),
    map: part(parts.map, 'enabled bases'),
    interpreter: part(parts.interpreter, 'instructions waited'),
    clk: part(parts.lineClock, 'enabled tickedAt'),
    tt: part(parts.console, 'keyDelay outputMask traffic printed keys nextKey received loopback sending keyOffered', {
      receiver: part(parts.receiver, 'done enabled'),
      transmitter: part(parts.transmitter, 'done enabled'),
    }),
    panel: part(parts.panel, 'switches display'),
    rk: part(rk11, 'rker rkcs rkwc rkba rkda rkdb commands polledDrive doneDue seeksDue seeksWatched', {
      command: commandOf(rk11.command),
      seeks: rk11.seeks.map(commandOf),
      transfer: part(parts.transfer, 'nextSector stage sectorEnd wordsDone nextWordAt errorsDue words'),
      ...Object.fromEntries(
        ['rk0', 'rk1', 'rk2', 'rk3', 'rk4', 'rk5', 'rk6', 'rk7'].map((name) => [name, driveOf(parts[name])]),
      ),
    }),
  });
}
