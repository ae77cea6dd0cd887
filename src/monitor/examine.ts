// The `examine` command.

import { octal } from '../common/words.ts';
import { disassemble } from '../isa/disassemble.ts';
import { writeOutput } from '../session/host.ts';
import { type CommandContext, passOver } from './command.ts';
import type { CommandLine } from './command-line.ts';
import { isProcessor } from './registers.ts';
import { contentsOf, type Range, readSelection, type Selection, wordReader } from './selection.ts';
import { formatValue, radixIn } from './value-formats.ts';

function describeRange({ session: { machine }, modes }: CommandContext, selection: Selection, range: Range): string[] {
  const { switches, device } = selection;
  const read = wordReader(machine, selection);
  const lines: string[] = [];
  let next = 0;
  for (const [address, value] of contentsOf(machine, selection, range)) {
    if (address < next) continue;
    const isCode = switches.includes('m') && isProcessor(device) && address % 2 === 0;
    const instruction = isCode ? disassemble(address, (at) => read(at) ?? 0) : undefined;
    const bits = switches.includes('b') ? 8 : 16;
    lines.push(
      `${octal(address, 1)}:\t${instruction?.text ?? formatValue(value, bits, switches, radixIn(switches) ?? modes.radix)}`,
    );
    next = address + 2 * (instruction?.words ?? 0);
    modes.last = { address, value };
  }
  return lines;
}

export function examine(monitor: CommandContext, line: CommandLine): void {
  const { session, modes } = monitor;
  const selection = readSelection(monitor, line);
  const { switches, test, output, items, lacking } = selection;
  line.end();
  const lines = items.flatMap((item) => {
    if ('first' in item) return describeRange(monitor, selection, item);
    const value = item.get();
    modes.last.value = value;
    const text = formatValue(value, switches.includes('b') ? 8 : item.bits, switches, radixIn(switches) ?? 8);
    return (test?.(value) ?? true) ? [`${item.name}:\t${text}`] : [];
  });
  for (const name of lacking) passOver(monitor, `the register ${name}`);
  if (output === undefined) for (const text of lines) session.console.say(text);
  else appendText(monitor, output, lines);
}

function appendText({ session, files }: CommandContext, path: string, lines: readonly string[]): void {
  writeOutput(session.host, { path, force: false }, 'text', () => {
    const earlier = files.system?.factsOf(path)?.size ? files.readText(path) : '';
    return new TextEncoder().encode(earlier + lines.map((text) => `${text}\n`).join(''));
  });
}
