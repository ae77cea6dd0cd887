// The terminal lines other than the console, by SIMH's names for them: dz:0 is the DZ11's first.
import { InputError, quote } from '../common/errors.ts';
import { bytesOfText } from '../common/text.ts';
import type { Peripheral } from '../devices/device-type.ts';
import { deviceTypeNamed } from '../devices/registry.ts';
import type { TerminalLine } from '../devices/serial/terminal-line.ts';
import type { Machine } from '../machine/machine.ts';

/** A terminal is connected to a line and keys are typed at it, or it hangs up. */
export interface LineInput {
  readonly type: 'line';
  readonly line: string;
  readonly connected: boolean;
  readonly keys: string;
}

export const terminalsOf = (device: Peripheral & { terminals?: readonly TerminalLine[] }): readonly TerminalLine[] =>
  device.terminals ?? [];

export const isLineName = (word: string): boolean => /^[a-z]+:\d+$/.test(word);

/** Those that the machine has now, by name. */
export function fittedLines({ slots }: Machine): Map<string, TerminalLine> {
  return new Map(
    slots.flatMap(({ enabled, type, device }) =>
      enabled ? terminalsOf(device).map((line, number) => [`${type.name}:${number}`, line] as const) : [],
    ),
  );
}

/** Throws an InputError unless the machine has that line. */
export function lineNamed(machine: Machine, name: string): TerminalLine {
  const [device, number] = name.split(':');
  const slot = machine.slots.find(({ type }) => type === deviceTypeNamed(device));
  const lines = slot ? terminalsOf(slot.device) : [];
  if (!slot || lines.length === 0) {
    const names = machine.slots.flatMap((each) => (terminalsOf(each.device).length > 0 ? `${each.type.name}:0` : []));
    throw new InputError(`${quote(name)} is not a terminal line such as ${names.join(', ')}`);
  }
  if (!slot.enabled)
    throw new InputError(`the ${slot.type.title} is not fitted; before the boot, set ${slot.type.name} enabled`);
  const line = lines[Number(number)];
  if (!line) throw new InputError(`the ${slot.type.title} has lines 0 to ${lines.length - 1}`);
  return line;
}

export function applyToLine(machine: Machine, { line: name, connected, keys }: LineInput): void {
  const line = lineNamed(machine, name);
  line.connected = connected;
  line.type(bytesOfText(keys));
}
