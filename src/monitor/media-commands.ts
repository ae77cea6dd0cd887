// The commands that put media in drives and take them out, and load programs.
import { blaming, InputError } from '../common/errors.ts';
import { DEVICE_TYPES, mediumKindOf, UNITS } from '../devices/registry.ts';
import type { Unit } from '../devices/unit.ts';
import { diskOfSize } from '../formats/pack-image.ts';
import type { Medium } from '../media/medium.ts';
import { writeOutput } from '../session/host.ts';
import type { CommandContext } from './command.ts';
import { type CommandLine, unitNamed } from './command-line.ts';
import { attachLines, linesOf } from './line-commands.ts';
import { checkFormat } from './set-device.ts';
import { missingDevice, terminalLinesNamed } from './simh-extras.ts';
import { failingAs } from './status.ts';

/** These have no effect on a file, or ask for what is always done. */
const PLAIN_SWITCHES = 'renfqaimy';
/** These have SIMH copy, merge or check a container. */
const CONTAINER_SWITCHES = 'cdkovx';

/** A change of medium clears a drive's write-protect switch, unless it was set while the drive was empty. In SIMH it always stays. */
function keepingLock({ session, modes }: CommandContext, unit: string, change: () => void): void {
  const { locked, medium } = session.machine.unit(unit);
  change();
  if (locked && (!medium || modes.standIn)) session.media.input({ type: 'set', setting: 'protect', unit, locked });
}

export async function attach(monitor: CommandContext, line: CommandLine): Promise<void> {
  const { session, files } = monitor;
  const before = line.switches(PLAIN_SWITCHES + CONTAINER_SWITCHES);
  const word = line.required('the drive');
  const switches = before + line.switches(PLAIN_SWITCHES + CONTAINER_SWITCHES);
  const missing = missingDevice(word);
  const lines = terminalLinesNamed(word);
  if (missing) return session.host.notice(`${missing}, so nothing is attached to it`);
  if (lines) return attachLines(monitor, lines, line.verbatim());
  const name = unitNamed(word);
  const unsupported = [...switches].find((letter) => CONTAINER_SWITCHES.includes(letter));
  if (unsupported)
    throw new InputError(`attach -${unsupported} works on SIMH's own containers, which are not supported`);
  if (switches.includes('f')) checkFormat(line.required('the format'));
  const path = line.path();
  const options = { readOnly: switches.includes('r'), fresh: switches.includes('n') };
  const open = (unit: Unit): Medium =>
    failingAs('OPENERR', () =>
      files.openPack(path, unit, switches.includes('e') ? { ...options, create: false } : options),
    );
  keepingLock(monitor, name, () => session.media.attach(name, open));
}

export function detach(monitor: CommandContext, line: CommandLine): void {
  const { session, files } = monitor;
  const word = line.required('the drive');
  line.end();
  const lines = terminalLinesNamed(word);
  const withLines = DEVICE_TYPES.filter((type) => type === lines || (word === 'all' && type.floating));
  files.terminals?.stopListening(withLines.flatMap((type) => linesOf(type)));
  if (missingDevice(word) || lines) return;
  for (const unit of word === 'all' ? UNITS : [unitNamed(word)]) keepingLock(monitor, unit, () => session.detach(unit));
}

export function exportPack({ session }: CommandContext, line: CommandLine): void {
  const forced = line.forceSwitch();
  const unit = unitNamed(line.required('the drive'));
  const medium = session.machine.mediumIn(unit);
  const kind = mediumKindOf(unit) === 'tape' ? 'a tape image' : (diskOfSize(medium.length) ?? 'a pack');
  writeOutput(session.host, line.outputPath(forced), kind, () => session.image(unit));
  session.host.mediaCopied?.([medium]);
}

export function load({ session, files }: CommandContext, line: CommandLine): void {
  line.match(/\s*-q\s/iy);
  const path = line.path();
  const file = failingAs('OPENERR', () => files.readBytes(path));
  blaming(path, () => session.load(file));
}
