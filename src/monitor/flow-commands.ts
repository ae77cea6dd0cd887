// The commands that steer a script: do, call, goto, return, if, assert, on, and those that only print or wait.
import { InputError, quote, RunFailure } from '../common/errors.ts';
import type { CommandContext, Outcome } from './command.ts';
import { type CommandLine, decimalNumber } from './command-line.ts';
import { readCondition } from './conditions.ts';
import { Script } from './frame.ts';
import { failingAs, failure, type Status, statusNamed, withStatus } from './status.ts';
import { hostTerminals, takeLineName } from './terminal-commands.ts';

const LARGEST_STATUS = 255;
const SECONDS_IN: Readonly<Record<string, number>> = { '': 1, s: 1, m: 60, h: 3600, d: 86_400 };
const NAP_MS = 50;

/** A name that is not in quotes may have spaces, so it is the most words that name a file. SIMH also tries NAME.sim. */
function scriptAndArguments({ files: { system } }: CommandContext, line: CommandLine): [string, string[]] {
  const isQuoted = line.atString;
  const words = line.arguments();
  if (words.length === 0) throw failure('2FARG', 'the file name is missing');
  for (let count = isQuoted ? 1 : words.length; count > 0; count--) {
    const name = words.slice(0, count).join(' ');
    const found = [name, `${name}.sim`].find((each) => system?.factsOf(each)?.isFolder === false);
    if (found) return [found, words.slice(count)];
  }
  return [words[0], words.slice(1)];
}

export function doScript(monitor: CommandContext, line: CommandLine): Promise<Status> {
  const { files, frame: caller, modes } = monitor;
  const switches = line.switches('veoq');
  const [name, args] = scriptAndArguments(monitor, line);
  const text = failingAs('OPENERR', () => files.readText(name));
  return monitor.enter(new Script(name, files.system?.fullPath(name) ?? name, text), args, (frame) => {
    if (switches.includes('o')) frame.inheritTraps(caller);
    if (switches.includes('e')) frame.traps.enabled = true;
    frame.verify ||= switches.includes('v');
    modes.quiet ||= switches.includes('q');
  });
}

/** The script that is running, and one of its labels. */
function labelIn({ frame: { script } }: CommandContext, line: CommandLine): [Script, string] {
  const word = line.required('the label');
  if (!script) throw failure('UNK', 'there are labels only in a script');
  const label = [word, word.replace(/^:/, '')].find((each) => script.label(each));
  if (!label) throw new InputError(`the script has no label ${quote(word)}`);
  return [script, label];
}

export function goTo(monitor: CommandContext, line: CommandLine): void {
  const { frame, variables } = monitor;
  if (line.peekWord() === ':eof' && frame.script) frame.end(variables.status);
  else frame.goTo(labelIn(monitor, line)[1]);
}

export function call(monitor: CommandContext, line: CommandLine): Promise<Status> {
  const { frame: caller } = monitor;
  const [script, label] = labelIn(monitor, line);
  return monitor.enter(script, line.arguments(), (frame) => {
    frame.inheritTraps(caller);
    frame.goTo(label);
  });
}

function statusIn(word: string): Status {
  const status = statusNamed(word);
  if (!status) throw new InputError(`${quote(word)} is not a status such as OPENERR, ARG or AFAIL, or a number`);
  return status;
}

export function returnFrom({ frame, variables }: CommandContext, line: CommandLine): void {
  if (!frame.script) throw failure('UNK', 'there is no script to return from');
  line.switches('q');
  const status = line.ended ? variables.status : statusIn(line.word());
  line.end();
  frame.end(status);
}

export function shift({ frame }: CommandContext, line: CommandLine): void {
  line.end();
  frame.args.splice(1, 1);
}

function commandsAfter(what: string, line: CommandLine): string[] {
  const commands = line.commands();
  if (commands.length === 0) throw failure('2FARG', `the commands after ${what} are missing`);
  return commands;
}

export function ifThen(monitor: CommandContext, line: CommandLine): void {
  const { holds, rest } = readCondition(monitor, line);
  const commands = commandsAfter('the condition', rest);
  monitor.frame.conditions.current ??= holds;
  if (holds) monitor.frame.runNext(commands);
}

export function orElse({ frame }: CommandContext, line: CommandLine): void {
  const { previous } = frame.conditions;
  if (previous === undefined) throw failure('UNK', 'else belongs on the line after an if');
  const commands = commandsAfter('else', line);
  if (previous) frame.conditions.current = true;
  else frame.runNext(commands);
}

export function assert(monitor: CommandContext, line: CommandLine): void {
  const { holds, rest } = readCondition(monitor, line);
  rest.end();
  if (!holds) throw withStatus('AFAIL', new RunFailure(`assertion failed: ${line.written}`));
}

export function on({ frame, session }: CommandContext, line: CommandLine): void {
  const word = line.required('the status');
  const name = word === 'error' ? 'ERROR' : /^(control_c|sigint)$/.test(word) ? 'CONTROL_C' : statusIn(word).name;
  const commands = line.commands();
  if (name === 'SIGTERM')
    session.host.notice('on sigterm means nothing here; a signal syncs the packs and ends the run');
  // `on error` alone is kept as a trap with no commands, so that the script goes on. The next `set on` drops it.
  if (commands.length > 0 || name === 'ERROR') frame.traps.actions.set(name, commands);
  else frame.traps.actions.delete(name);
}

export function echoFormatted(monitor: CommandContext, line: CommandLine): void {
  const { console, host } = monitor.session;
  const before = line.switches('n');
  const target = takeLineName(monitor, line);
  const ending = before + line.switches('n') === '' ? '\n' : '';
  const isQuoted = line.atString;
  const text = isQuoted ? line.string() : line.verbatim();
  line.end();
  if (target) hostTerminals(monitor, `echof ${target}`)?.print(target, text + (ending && '\r\n'));
  else if (text + ending !== '') {
    host.print(text + ending);
    // After `echof -n`, the next `echo` goes on with the same line.
    if ((text + ending).endsWith('\n')) console.atLineStart = true;
  }
}

/** In wall time, with the machine stopped. */
export async function sleep({ session: { host, runner } }: CommandContext, line: CommandLine): Promise<void> {
  let seconds = 0;
  for (const word of [line.required('the time'), ...line.words()]) {
    const [, amount, unit] = /^(\d+\.?\d*|\.\d+)([smhd]?)$/.exec(word) ?? [];
    if (!amount) throw new InputError(`${quote(word)} is not a time such as 2, 0.5s or 3m`);
    seconds += Number(amount) * SECONDS_IN[unit];
  }
  const end = host.wall.now() + seconds * 1000;
  while (host.wall.now() < end && !runner.interrupted) {
    await host.wall.sleep(Math.min(NAP_MS, end - host.wall.now()));
    host.checkDeadline?.();
  }
}

export function quit(monitor: CommandContext, line: CommandLine): Outcome {
  const word = line.word();
  line.end();
  const named = /^\d+$/.test(word) ? undefined : statusNamed(word);
  if (word === '') monitor.exitStatus = monitor.modes.endStatus;
  else monitor.exitStatus = named ? Math.min(named.code, 1) : decimalNumber(word, 0, LARGEST_STATUS);
}
