// `set console`, `set tto` and `set tti`.
import { InputError, quote } from '../common/errors.ts';
import { checkConsoleText } from '../session/console/typist.ts';
import { LOW_BYTE } from '../unibus/registers.ts';
import { type CommandContext, passOver } from './command.ts';
import { choose, octalNumber, unescaped } from './command-line.ts';
import { CONSOLE_LINE } from './host.ts';
import { listen, portRequest, setLog } from './line-commands.ts';
import { IDLE_OPTIONS } from './simh-extras.ts';
import { failure } from './status.ts';
import { hostTerminals, sendKeys } from './terminal-commands.ts';

const [SPACE, DELETE] = [0o40, 0o177];
const CONSOLE_OPTIONS =
  `wru brk del dbgint pchar speed telnet notelnet serial noserial log nolog debug nodebug halt nohalt
  delay response noresponse`.split(/\s+/);

/** `7p` shows only what can be printed, and `uc` also makes it upper case. */
export function setOutputMode({ session, modes }: CommandContext, mode: string): void {
  const mask = mode === '8b' ? LOW_BYTE : DELETE;
  const printed = (byte: number): number | undefined => {
    if (byte === DELETE || (byte < SPACE && !((modes.printable >>> byte) & 1))) return undefined;
    return mode === 'uc' ? String.fromCharCode(byte).toUpperCase().charCodeAt(0) : byte;
  };
  session.media.input({ type: 'set', setting: 'output-mask', mask });
  session.console.filter = mode === '7p' || mode === 'uc' ? printed : (byte) => byte;
}

/** `half` is `tti` or `tto`. */
export function setConsoleHalf(monitor: CommandContext, half: string, name: string): void {
  const isMode = /^(7b|8b|7p|uc)$/.test(name);
  if (half === 'tto' && isMode) setOutputMode(monitor, name);
  else if (isMode || IDLE_OPTIONS.test(name) || /^(en|dis|(no|even|odd)?parity|even|odd|mark|space)/.test(name))
    passOver(monitor, `set ${half} ${name}`);
  else throw failure('NXPAR', `set ${half} takes 7b, 8b, 7p or uc, not ${quote(name)}`);
}

export function setMonitorKey(monitor: CommandContext, code: string): void {
  const key = octalNumber(code, DELETE);
  if (key === 0) throw new InputError('the key that stops the machine cannot be 0');
  hostTerminals(monitor, 'another key for the monitor')?.setMonitorKey(key);
}

export async function setConsole(
  monitor: CommandContext,
  name: string,
  value: string | undefined,
  switches: string,
): Promise<void> {
  const { modes, runs, files } = monitor;
  const option = choose('set console', name, CONSOLE_OPTIONS);
  const given = (): string => {
    if (!value) throw new InputError(`set console ${option} needs a value, as in ${option}=...`);
    return value;
  };
  const text = (): string => checkConsoleText(unescaped(given()));
  if (option === 'log' || option === 'nolog')
    setLog(monitor, CONSOLE_LINE, option === 'log' ? given() : undefined, switches.includes('n'));
  else if (option === 'wru') setMonitorKey(monitor, given());
  else if (option === 'pchar') modes.printable = octalNumber(given(), 2 ** 32 - 1);
  else if (option === 'telnet' && /\d$/.test(given()) && !given().includes('='))
    await listen(monitor, portRequest(given(), [CONSOLE_LINE]), 'the console');
  else if (option === 'notelnet') files.terminals?.stopListening([CONSOLE_LINE]);
  else if (option === 'halt') runs.expectRules.on(undefined).add({ text: text(), actions: [] });
  else if (option === 'nohalt') runs.expectRules.on(undefined).remove();
  else if (option === 'response') sendKeys(monitor, undefined, text());
  else passOver(monitor, `set console ${option}${value === undefined ? '' : `=${value}`}`);
}
