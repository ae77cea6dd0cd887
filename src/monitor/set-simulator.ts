// The subjects of `set` that are about the monitor and its scripts, and not about the machine.
import { InputError } from '../common/errors.ts';
import { addBreakpoints, removeBreakpoints } from './breakpoints.ts';
import { type CommandContext, type Outcome, passOver } from './command.ts';
import { CommandLine, choose } from './command-line.ts';
import { Expression } from './expression.ts';
import { CONSOLE_LINE } from './host.ts';
import { changeFolder } from './host-commands.ts';
import { setLog } from './line-commands.ts';
import { isProcessorRegister } from './registers.ts';
import { noRunLimit, runLimit } from './run-commands.ts';
import { setConsole } from './set-console.ts';
import { failure } from './status.ts';

/** `switches` are those that came before the subject or just after it. */
type Setter = (monitor: CommandContext, line: CommandLine, switches: string) => Outcome | Promise<Outcome>;

/** `-a` works an expression out, `-s` decodes a string, and `-p "PROMPT"` asks the user. */
async function setVariable(monitor: CommandContext, line: CommandLine, switches: string): Promise<void> {
  const { variables, files, session } = monitor;
  const prompt = switches.includes('p') ? line.argument() : undefined;
  const name = line.match(/\s*([^\s=;]+)\s*=?/y)?.[1];
  if (!name) throw failure('2FARG', 'the variable is missing, as in set env NAME=VALUE');
  let value: string;
  if (switches.includes('a')) {
    const rest = new CommandLine(line.asTemplate());
    value = String(new Expression(rest, monitor).whole());
    rest.end();
    if (isProcessorRegister(name))
      session.host.notice(`in an expression, ${name} is the register of that name, and the variable is %${name}%`);
  } else value = switches.includes('s') ? line.string() : line.verbatim();
  if (prompt !== undefined) value = (await files.terminals?.ask(`${prompt} ${value && `[${value}] `}`)) || value;
  variables.used = true;
  variables.set(name, value);
}

function setTraps({ frame: { traps } }: CommandContext, line: CommandLine): void {
  if (line.ended) {
    traps.enabled = true;
    if (traps.actions.get('ERROR')?.length === 0) traps.actions.delete('ERROR');
  } else traps.inherited = choose('set on', line.word(), ['inherit', 'noinherit']) === 'inherit';
  line.end();
}

function setPrompt({ modes }: CommandContext, line: CommandLine): void {
  if (line.ended) throw new InputError('the prompt is missing');
  modes.prompt = `${(line.atString ? line.string() : line.rest()).trimEnd()} `;
}

/** A subject that takes nothing more. */
const plain =
  (change: (monitor: CommandContext) => void): Setter =>
  (monitor, line) => {
    line.end();
    change(monitor);
  };

/** A subject and its opposite, which begins with `no`. */
const both = (name: string, change: (monitor: CommandContext, on: boolean) => void): Record<string, Setter> => ({
  [name]: plain((monitor) => change(monitor, true)),
  [`no${name}`]: plain((monitor) => change(monitor, false)),
});

const idle = (names: string, advice?: string): Record<string, Setter> =>
  Object.fromEntries(
    names.split(' ').map((name): [string, Setter] => [name, (monitor) => passOver(monitor, `set ${name}`, advice)]),
  );

/** An abbreviation means the first that it begins. */
export const SIMULATOR_SETTERS: Readonly<Record<string, Setter>> = {
  console: async (monitor, line, switches) => {
    do {
      const { name, value } = line.option('the setting');
      await setConsole(monitor, name, value, switches);
    } while (!line.ended);
  },
  break: addBreakpoints,
  nobreak: removeBreakpoints,
  default: changeFolder,
  telnet: (monitor, line) => setConsole(monitor, 'telnet', line.rest(), ''),
  notelnet: (monitor) => setConsole(monitor, 'notelnet', undefined, ''),
  log: (monitor, line, switches) => setLog(monitor, CONSOLE_LINE, line.path(), switches.includes('n')),
  nolog: plain((monitor) => setLog(monitor, CONSOLE_LINE, undefined)),
  environment: setVariable,
  on: setTraps,
  noon: plain(({ frame }) => Object.assign(frame.traps, { enabled: false })),
  ...both('verify', ({ frame }, verify) => Object.assign(frame, { verify })),
  ...both('verbose', ({ frame }, verify) => Object.assign(frame, { verify })),
  ...both('message', ({ modes }, messages) => Object.assign(modes, { messages })),
  ...both('quiet', ({ modes }, quiet) => Object.assign(modes, { quiet })),
  prompt: setPrompt,
  runlimit: runLimit,
  norunlimit: noRunLimit,
  ...idle('throttle', 'set pace real gives the speed of 1975'),
  ...idle('debug', '--trace writes every event to a file'),
  ...idle(
    'nothrottle nodebug remote clocks noclock timer asynch noasynch realcons idle noidle system autosize noautosize',
  ),
};
