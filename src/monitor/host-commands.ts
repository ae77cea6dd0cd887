// The commands that work on the host's files and folders, and `!`.
import { InputError } from '../common/errors.ts';
import { printable } from '../common/text.ts';
import type { Command, CommandContext } from './command.ts';
import type { CommandLine } from './command-line.ts';
import type { HostSystem } from './host.ts';
import { failingAs, failure, type Status, statusNumbered } from './status.ts';

type FileWork = (system: HostSystem, line: CommandLine, monitor: CommandContext) => void;

function systemOf({ files }: CommandContext): HostSystem {
  if (!files.system) throw new InputError('there are no folders here');
  return files.system;
}

const onFiles =
  (work: FileWork): Command['run'] =>
  (monitor, line) =>
    failingAs('OPENERR', () => work(systemOf(monitor), line, monitor));

/** If it is not allowed, the user is told how to allow it. */
function mayUseShell({ files, session }: CommandContext, { written }: CommandLine): boolean {
  if (files.system?.allowsShell) return true;
  session.host.notice(
    `${written} is not run${files.system ? '; to let a script do that, add --allow-shell' : ' here'}`,
  );
  return false;
}

/** For what could lose a file. */
const ifAllowed =
  (work: FileWork): Command['run'] =>
  (monitor, line) =>
    mayUseShell(monitor, line) ? onFiles(work)(monitor, line) : undefined;

function filesNamed(system: HostSystem, pattern: string): string[] {
  const found = system.matching(pattern);
  if (found.length === 0) throw new InputError(`${pattern}: no such file or directory`);
  return found;
}

function sourceAndTarget(line: CommandLine): [string, string] {
  const [from, to, extra] = line.arguments();
  if (!to || extra) throw failure(extra ? '2MARG' : '2FARG', 'give two file names, in quotes if they have spaces');
  return [from, to];
}

export const printFolder: Command['run'] = onFiles((system, line, { session }) => {
  line.end();
  session.console.say(system.fullPath('.'));
});

export const changeFolder: Command['run'] = (monitor, line) =>
  (line.ended ? printFolder : onFiles((system) => system.changeFolder(line.path())))(monitor, line);

export const listFiles: Command['run'] = onFiles((system, line, { session }) => {
  const given = line.ended ? '.' : line.path();
  const paths = system.factsOf(given)?.isFolder ? system.matching(`${given}/*`) : filesNamed(system, given);
  for (const path of paths) {
    const facts = system.factsOf(path);
    session.console.say(`${String(facts?.isFolder ? 'folder' : (facts?.size ?? '')).padStart(11)}  ${printable(path)}`);
  }
});

export const printFiles: Command['run'] = onFiles((system, line, { session, files }) => {
  for (const path of filesNamed(system, line.path())) session.console.say(files.readText(path).replace(/\n$/, ''));
});

export const copyFiles: Command['run'] = onFiles((system, line) => {
  const [from, to] = sourceAndTarget(line);
  for (const path of filesNamed(system, from)) system.copy(path, to);
});

export const makeFolder: Command['run'] = onFiles((system, line) => system.makeFolder(line.path()));
export const removeFolder: Command['run'] = onFiles((system, line) => system.removeFolder(line.path()));
export const renameFile: Command['run'] = ifAllowed((system, line) => system.rename(...sourceAndTarget(line)));

export const removeFiles: Command['run'] = ifAllowed((system, line) => {
  for (const path of filesNamed(system, line.path())) system.remove(path);
});

/** `program` is put before the line, for SIMH's `tar` and `curl`. The status is the host command's own. */
export const hostCommand =
  (program = ''): Command['run'] =>
  async (monitor, line): Promise<Status | undefined> => {
    if (!mayUseShell(monitor, line)) return undefined;
    monitor.session.console.endLine();
    return statusNumbered(await systemOf(monitor).shell(`${program} ${line.verbatim()}`.trim(), monitor.variables.own));
  };
