// The commands that type at the guest and wait for what it prints: send and expect, on the console or another line.
import { InputError, quote } from '../common/errors.ts';
import { deviceTypeNamed } from '../devices/registry.ts';
import { REST } from '../session/console/sender.ts';
import { checkConsoleText } from '../session/console/typist.ts';
import { isLineName, lineNamed } from '../session/lines.ts';
import { momentAfter } from '../session/moment.ts';
import { MICROSECOND, SECOND } from '../unibus/clock.ts';
import { type CommandContext, passOver } from './command.ts';
import { asLiteral, type CommandLine, decimalNumber, unescaped } from './command-line.ts';
import type { ExpectRule } from './expect-rules.ts';
import { CONSOLE_LINE, type HostTerminals } from './host.ts';
import type { Delay } from './modes.ts';
import { failingAs } from './status.ts';

const LONGEST_DELAY = (3600 * SECOND) / MICROSECOND;
const MULTIPLIERS: Readonly<Record<string, number>> = { '': 1, k: 1000, m: 1_000_000 };
/** Perl's names for classes of characters, which JavaScript lacks. */
const CLASSES: Readonly<Record<string, string>> = {
  alpha: 'A-Za-z',
  digit: '0-9',
  alnum: 'A-Za-z0-9',
  upper: 'A-Z',
  lower: 'a-z',
  space: '\\s',
  blank: ' \\t',
  xdigit: '0-9A-Fa-f',
  print: ' -~',
  punct: '!-/:-@\\[-`{-~',
};

/** A decimal number, which may end in k for thousands or m for millions. */
export function scaledNumber(word: string, least: number, largest?: number): number {
  const [, digits, unit] = /^(\d{1,9})([km])$/.exec(word) ?? [];
  return decimalNumber(digits ? String(Number(digits) * MULTIPLIERS[unit]) : word, least, largest);
}

/** The host's terminals. If it has none, the user is told that `what` means nothing. */
export function hostTerminals(monitor: CommandContext, what: string): HostTerminals | undefined {
  if (!monitor.files.terminals) passOver(monitor, what, "each line is a tab of the page's console");
  return monitor.files.terminals;
}

/** If a line such as `dz:0` is named next, its name as the registry spells it. */
export function takeLineName({ session }: CommandContext, line: CommandLine): string | undefined {
  if (line.atString || !isLineName(line.peekWord())) return undefined;
  const word = line.word();
  failingAs('NXDEV', () => lineNamed(session.machine, word));
  const [device, number] = word.split(':');
  return `${deviceTypeNamed(device)?.name}:${Number(number)}`;
}

const delayOf = (text: string, switches: string): Delay => ({
  clock: switches.includes('t') ? 'time' : 'work',
  amount: scaledNumber(text, 0, LONGEST_DELAY),
});

/** Queues keys. Unless a delay of a tick or more has been set, they wait for the guest to be ready. */
export function sendKeys(
  { session, modes }: CommandContext,
  target: string | undefined,
  keys: string,
  after?: Delay,
): void {
  const { machine, history, console } = session;
  const { keyDelay } = machine.console;
  const wait = after ?? modes.sendAfter.get(target ?? CONSOLE_LINE);
  if (target) session.media.input({ type: 'line', line: target, connected: true, keys: '' });
  if (keys === '') return;
  history.startNewFuture();
  console.sender.add({
    line: target,
    keys,
    after: wait?.amount ? momentAfter(machine, wait.clock, wait.amount) : undefined,
    waiting: target ? 'first' : keyDelay >= REST || modes.keysAtOnce ? 'none' : keyDelay > 0 ? 'first' : 'each',
  });
}

export function send(monitor: CommandContext, line: CommandLine): void {
  const { session, modes } = monitor;
  const switches = line.switches('t');
  if (line.ended) line.required('the text');
  const target = takeLineName(monitor, line);
  const given: Partial<Record<string, Delay>> = {};
  while (!line.atString && !line.ended) {
    const [, name, value] = /^(delay|after)=(.*)$/.exec(line.word()) ?? [];
    if (!name) throw new InputError('send takes "TEXT" in quotes, delay=N or after=N');
    given[name] = delayOf(value, switches);
  }
  const { delay, after } = given;
  const keys = line.ended ? undefined : checkConsoleText(line.string());
  line.end();
  if (delay && target) passOver(monitor, `a delay on ${target}`, "keys come at the line's speed");
  else if (delay) {
    session.history.input({ type: 'key-delay', nanoseconds: delay.amount * MICROSECOND });
    modes.keysAtOnce = delay.amount === 0;
  }
  if (keys !== undefined) sendKeys(monitor, target, keys, after);
  else if (after) modes.sendAfter.set(target ?? CONSOLE_LINE, after);
}

export function noSend(monitor: CommandContext, line: CommandLine): void {
  const { console, media } = monitor.session;
  const target = takeLineName(monitor, line);
  line.end();
  media.input({ type: 'no-keys', line: target });
  console.sender.cancel((each) => each.line === target);
}

function patternOf(source: string, ignoreCase: boolean): RegExp {
  const plain = source
    .replace(/^\(\?i\)/, '')
    .replace(/\[:(\w+):\]/g, (whole, name: string) => (Object.hasOwn(CLASSES, name) ? CLASSES[name] : whole))
    .replace(/\\./g, (pair) => ({ '\\e': '\\x1b', '\\a': '\\x07' })[pair] ?? pair);
  try {
    return new RegExp(plain, ignoreCase || source.startsWith('(?i)') ? 'i' : '');
  } catch (error) {
    throw new InputError(
      `${quote(source)} is not a regular expression: ${(error as Error).message.replace(/.*: /, '')}`,
    );
  }
}

function takeHaltAfter(line: CommandLine, switches: string): Delay | undefined {
  const [, amount] = line.match(/\s*haltafter=(\w*),?/iy) ?? [];
  return amount === undefined ? undefined : delayOf(amount.toLowerCase(), switches);
}

/** Reads `[COUNT] haltafter=N, "TEXT"`. */
export function expectRule(
  { modes }: CommandContext,
  line: CommandLine,
  switches: string,
  target: string | undefined,
): ExpectRule {
  const count = decimalNumber(line.match(/\s*\[([^\]]*)\]/y)?.[1] ?? '1', 1);
  const haltAfter = takeHaltAfter(line, switches) ?? modes.haltAfter.get(target ?? CONSOLE_LINE);
  const isPattern = switches.includes('r');
  const text = checkConsoleText(isPattern ? line.quoted() : line.string());
  if (text === '') throw new InputError('the text to wait for is empty');
  if (switches.includes('i') && !isPattern) throw new InputError('-i is for a regular expression, and needs -r');
  return {
    text,
    count,
    haltAfter,
    actions: [],
    pattern: isPattern ? patternOf(text, switches.includes('i')) : undefined,
  };
}

/** The commands at the end of a line. After a semicolon, what does not begin with a command is a comment. */
export function trailingActions(monitor: CommandContext, line: CommandLine): { actions: string[]; doubtful: boolean } {
  const doubtful = line.ended;
  const actions = line.commands();
  return { actions: doubtful && !monitor.isCommand(actions[0] ?? '') ? [] : actions, doubtful };
}

export function expect(monitor: CommandContext, line: CommandLine): void {
  const { modes, runs, session } = monitor;
  const before = line.switches('pcrit');
  const target = takeLineName(monitor, line);
  const switches = before + line.switches('pcrit');
  const alone = line.match(/(?=\s*haltafter=\w*\s*(;|$))/iy) && takeHaltAfter(line, switches);
  if (alone) {
    modes.haltAfter.set(target ?? CONSOLE_LINE, alone);
    return;
  }
  const rule = expectRule(monitor, line, switches, target);
  // What is printed on a line that has no terminal is lost.
  if (target) session.media.input({ type: 'line', line: target, connected: true, keys: '' });
  const traits = { persistent: switches.includes('p'), clearsAll: switches.includes('c') };
  // Spreading these into a new object makes a script of many rules much slower.
  runs.expectRules.on(target).add(Object.assign(rule, trailingActions(monitor, line), traits));
}

export function noExpect(monitor: CommandContext, line: CommandLine): void {
  line.switches('pcrit');
  const rules = monitor.runs.expectRules.on(takeLineName(monitor, line));
  if (line.ended) {
    rules.remove();
    return;
  }
  const written = line.quoted();
  line.end();
  const rule = rules.find(({ text, pattern }) => text === (pattern ? written : unescaped(written)));
  if (rule) rules.remove(rule);
}

export function describeExpectations({ runs }: CommandContext): string[] {
  return runs.expectRules.all.map(
    ({ line, expectation: { text, pattern, persistent, clearsAll, count = 1, actions } }) =>
      [
        persistent && '-p',
        clearsAll && '-c',
        pattern && (pattern.ignoreCase ? '-r -i' : '-r'),
        line,
        count > 1 && `[${count}]`,
        pattern ? `"${text}"` : asLiteral(text),
        actions.join('; '),
      ]
        .filter(Boolean)
        .join(' '),
  );
}

export function describeSends({ session: { console, machine } }: CommandContext): string[] {
  const { keysWaiting } = machine.console;
  const held = console.sender.sends.map(({ line, keys }) => `${line ? `${line} ` : ''}${asLiteral(keys)}`);
  return [...(keysWaiting > 0 ? [`The guest has ${keysWaiting} of the keys still to read.`] : []), ...held];
}
