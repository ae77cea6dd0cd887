// The monitor's commands. An abbreviation means the first that it begins, so the order is SIMH's.

import { quote } from '../common/errors.ts';
import { CONTROLLER_TYPES, UNIT_RANGES } from '../devices/registry.ts';
import { addBreakpoints, removeBreakpoints } from './breakpoints.ts';
import { type Command, type CommandContext, passOver } from './command.ts';
import { CommandLine, expand } from './command-line.ts';
import { deposit, evaluate } from './deposit.ts';
import { examine } from './examine.ts';
import * as flow from './flow-commands.ts';
import * as time from './history-commands.ts';
import * as host from './host-commands.ts';
import * as media from './media-commands.ts';
import * as run from './run-commands.ts';
import { parseFault, set } from './settings.ts';
import { show, VIEW_NAMES } from './show.ts';
import { failure } from './status.ts';
import * as terminal from './terminal-commands.ts';

function help(monitor: CommandContext, line: CommandLine): void {
  const { console } = monitor.session;
  const named = line.ended ? undefined : commandNamed(line.word());
  const chosen = named
    ? [COMMANDS.find(({ run, summary }) => run === named.run && summary) ?? named]
    : COMMANDS.filter(({ summary }) => summary);
  const width = Math.max(...chosen.map(({ name, usage }) => name.length + usage.length)) + 3;
  for (const { name, usage, summary } of chosen)
    console.say(`${name} ${usage}`.padEnd(width) + (summary ?? "SIMH's; it means nothing here"));
  if (chosen.some(({ usage }) => /DRIVE|DISK/.test(usage)))
    console.say(
      `A DRIVE is ${UNIT_RANGES}. A DISK is a controller: ${CONTROLLER_TYPES.map(({ name }) => name).join(', ')}; step and back also take disk, for any.`,
    );
  if (chosen.some(({ usage }) => usage.includes('POINT')))
    console.say(
      'A POINT is an event such as bio.miss, perhaps with a block, or a function such as bread(); step and back also take call, sleep, wakeup and interrupt.',
    );
}

const command = (
  name: string,
  usage: string,
  summary: string,
  action: Command['run'],
  traits: Pick<Command, 'starts' | 'keepsStatus' | 'types'> = {},
): Command => ({ name, usage, summary, run: action, ...traits });

/** A second name for another command. */
const alias = (name: string, action: Command['run'], starts = false): Command => ({
  name,
  usage: '',
  run: action,
  starts,
});

/** One of SIMH's that has nothing to act on here. */
const idle = (name: string, advice?: string): Command => alias(name, (monitor) => passOver(monitor, name, advice));

const STARTS = { starts: true };
const STARTS_UNTIL = { starts: true, types: true };
const KEEPS_STATUS = { keepsStatus: true };
const proceed = (): void => {};

// biome-ignore format: a table, with one command on each line
const COMMANDS: readonly Command[] = [
  command('reset', '', 'reset the processor and every device', run.reset),
  command('examine', '[-bmv] PLACE', 'print a register, an address or a range', examine),
  idle('iexamine', 'use examine and deposit'),
  command('deposit', '[-bv] PLACE VALUE', 'store an octal value or an instruction', deposit),
  idle('ideposit', 'use deposit'),
  command('evaluate', 'INSTRUCTION', 'print its words', evaluate),
  command('run', '[ADDR]', 'reset, then go', (monitor, line) => run.go(monitor, line, true), STARTS_UNTIL),
  command('go', '[ADDR] [until "TEXT"]', 'run until something stops the machine', run.go, STARTS_UNTIL),
  command('step', '[N|DISK|POINT]', 'run N instructions, or to the next disk event or point in the kernel', run.step, STARTS),
  command('next', '[N]', 'step, and take a call as one instruction', run.next, STARTS),
  command('continue', '', 'go on from where it stopped', (monitor, line) => run.go(monitor, line), STARTS_UNTIL),
  command('boot', '[-o] DRIVE', "start the system on a disk or tape; -o from a tape's first record", run.boot, STARTS),
  command('break', '[-rwsx] ADDR|DISK|POINT', 'stop at an instruction, a read or write, a disk command or a point in the kernel', addBreakpoints),
  command('nobreak', '[ADDR|DISK|POINT]', 'remove one breakpoint, or all', removeBreakpoints),
  idle('debug', '--trace writes every event to a file'),
  idle('nodebug'),
  command('attach', '[-rn] DRIVE FILE', 'load a disk, a tape or paper; -r read-only, -n a new one; or attach dz PORT', media.attach),
  command('detach', 'DRIVE', 'take it out', media.detach),
  idle('assign'),
  idle('deassign'),
  command('save', '[-f] FILE', 'write a snapshot of the whole machine', time.save),
  command('restore', 'FILE', "go back to one, or to a recording's end", time.restore, STARTS),
  alias('get', time.restore, true),
  command('load', 'FILE', 'load an absolute-loader file', media.load),
  idle('dump'),
  alias('exit', flow.quit),
  command('quit', '[STATUS]', 'end the program', flow.quit),
  alias('bye', flow.quit),
  command('travel', 'SECONDS|now|here', 'go to a moment, return, or start a new future', time.travel, STARTS),
  command('back', '[N|DISK|POINT|break]', 'go back N instructions, or to the last disk event, point or breakpoint', time.back, STARTS),
  command('record', '[-f] FILE', 'record the run from here on', time.record),
  command('norecord', '', 'end the recording, and write it', time.endRecording),
  command('replay', 'FILE', 'play a recording', time.replay, STARTS),
  command('fault', 'DRIVE KIND [BLOCK [TIMES]]', 'make a drive or a sector fail', ({ session }, line) => session.media.input(parseFault(session.machine, line))),
  command('cd', 'FOLDER', 'where file names start from', host.changeFolder),
  command('pwd', '', 'print that folder', host.printFolder),
  command('dir', '[FILES]', "list the host's files", host.listFiles),
  alias('ls', host.listFiles),
  command('type', 'FILE', 'print one', host.printFiles),
  alias('cat', host.printFiles),
  command('delete', 'FILES', 'remove them, with --allow-shell', host.removeFiles),
  alias('rm', host.removeFiles),
  command('copy', 'FROM TO', 'copy a file', host.copyFiles),
  alias('cp', host.copyFiles),
  command('rename', 'FROM TO', 'rename one, with --allow-shell', host.renameFile),
  alias('move', host.renameFile),
  alias('mv', host.renameFile),
  command('mkdir', 'FOLDER', 'make a folder', host.makeFolder),
  command('rmdir', 'FOLDER', 'remove an empty one', host.removeFolder),
  command('set', 'DEVICE OPTION', 'such as cpu 11/70, rk0 locked, kernel raflg=0, env NAME=VALUE, log FILE', set),
  command('show', 'WHAT', VIEW_NAMES.join(', '), show),
  command('do', 'FILE [ARGUMENTS]', 'run a script', flow.doScript, STARTS),
  command('goto', 'LABEL', 'go on from the line :LABEL', flow.goTo, KEEPS_STATUS),
  command('return', '[STATUS]', 'end the script or subroutine', flow.returnFrom, KEEPS_STATUS),
  command('shift', '', 'drop the first argument', flow.shift),
  command('call', 'LABEL [ARGUMENTS]', 'run a subroutine of the script', flow.call),
  command('on', 'STATUS COMMANDS', 'what to do when a command fails, after set on', flow.on, KEEPS_STATUS),
  command('if', 'CONDITION COMMANDS', 'such as if r0==5 echo five', flow.ifThen, STARTS),
  command('else', 'COMMANDS', 'on the line after an if', flow.orElse, STARTS),
  command('proceed', '', 'do nothing', proceed),
  alias('ignore', proceed),
  command('echo', 'TEXT', 'print a line', ({ session }, line) => session.console.say(line.verbatim()), KEEPS_STATUS),
  command('echof', '[-n] "TEXT"', 'print a string with its escapes', flow.echoFormatted, KEEPS_STATUS),
  command('assert', 'CONDITION', 'end the script unless it holds', flow.assert),
  command('send', '[LINE] [after=N] "TEXT"', 'type at the console, or at a line such as dz:0', terminal.send, { types: true }),
  command('nosend', '[LINE]', 'drop the keys that are waiting', terminal.noSend),
  command('expect', '[LINE] "TEXT" [COMMANDS]', 'stop when the guest next prints TEXT', terminal.expect, { types: true }),
  command('noexpect', '[LINE] ["TEXT"]', 'stop waiting for it', terminal.noExpect, { types: true }),
  command('export', 'DRIVE [-f] FILE', 'write a copy of a pack; -f writes over a disk image', media.exportPack),
  command('sleep', 'SECONDS', 'wait, with the machine stopped', flow.sleep, KEEPS_STATUS),
  command('!', 'COMMAND', 'run a host command, with --allow-shell', host.hostCommand()),
  command('runlimit', 'N [seconds]', 'fail after so many instructions, or so much emulated time', run.runLimit),
  command('norunlimit', '', 'lift that limit', run.noRunLimit),
  command('help', '[COMMAND]', 'this list', help),
  command('tar', 'ARGUMENTS', "the host's tar, with --allow-shell", host.hostCommand('tar')),
  command('curl', 'ARGUMENTS', "the host's curl, with --allow-shell", host.hostCommand('curl')),
  idle('screenshot'),
  idle('testlib'),
  idle('diskinfo', 'pdp11-lab disk info tells what is on an image'),
  idle('zaptype'),
];

const BY_NAME = new Map(COMMANDS.map((each) => [each.name, each]));
const NAMES = [...BY_NAME.keys()];

const abbreviated = (word: string): Command | undefined => BY_NAME.get(word) ?? BY_NAME.get(expand(word, NAMES) ?? '');

/** The command that a line begins with. */
export const findCommand = (text: string): Command | undefined =>
  abbreviated(text.trimStart().startsWith('!') ? '!' : new CommandLine(text).word());

export function commandNamed(word: string): Command {
  const found = abbreviated(word);
  if (!found) throw failure('UNK', `unknown command ${quote(word)}`);
  return found;
}
