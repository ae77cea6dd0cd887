// Joins terminal lines to the host: `attach dz PORT`, and the settings of a line's port and log.
import { InputError, quote } from '../common/errors.ts';
import type { DeviceType } from '../devices/device-type.ts';
import { lineNamed } from '../session/lines.ts';
import { type CommandContext, passOver } from './command.ts';
import { decimalNumber, expand } from './command-line.ts';
import type { PortRequest } from './host.ts';
import { failingAs } from './status.ts';
import { hostTerminals } from './terminal-commands.ts';

const LARGEST_PORT = 65_535;
const TELNET_PORT = '23';
/** What `attach` takes in SIMH beside a port. */
const PORT_OPTIONS =
  /^((no|un)?buffered|(no)?(modem|log|message|datagram|loopback|nomessage)|connect|speed|packet|udp|tcp|stream|disabled|backlog|accept|reject|sync)(=|$)/i;

/** Every line that the device can have, such as `dz:0`, since their number may yet be raised. */
export function linesOf({ name, options }: DeviceType): string[] {
  const length = options?.lines && 'most' in options.lines ? options.lines.most : 0;
  return Array.from({ length }, (_, number) => `${name}:${number}`);
}

/** Reads `PORT`, `ADDRESS:PORT` or `[ADDRESS]:PORT`, perhaps with `;notelnet`. */
export function portRequest(text: string, lines: readonly string[]): PortRequest {
  const [place, ...options] = text.toLowerCase().split(';');
  const [, bracketed, plain, port] = /^(?:(?:\[([\da-f:.]+)\]|([\w.*-]*)):)?(\d+|telnet)$/.exec(place) ?? [];
  if (!port)
    throw new InputError(`${quote(place)} is not a port such as 2323, or an address and a port such as 0.0.0.0:2323`);
  const address = bracketed ?? (plain === '*' ? '0.0.0.0' : plain || undefined);
  const number = decimalNumber(port === 'telnet' ? TELNET_PORT : port, 0, LARGEST_PORT);
  return { lines, address, port: number, telnet: !options.includes('notelnet') };
}

export async function listen(monitor: CommandContext, request: PortRequest, what: string): Promise<void> {
  const { modes, session } = monitor;
  const address = await hostTerminals(monitor, `a port for ${what}`)?.listen(request);
  if (address && !modes.quiet) session.host.notice(`${what} is listening on ${address}`);
}

/** `text` is a port for every line, or several such as `line=0,4000,line=1,4001`. */
export async function attachLines(monitor: CommandContext, type: DeviceType, text: string): Promise<void> {
  const { machine, media } = monitor.session;
  const items = text
    .replace(/\s+;.*|;\s.*/s, '')
    .replaceAll(/["']/g, '')
    .split(/\s*,\s*|\s+/)
    .filter(Boolean);
  if (items.length === 0) throw new InputError(`the port is missing, as in attach ${type.name} 2323`);
  media.input({ type: 'set', setting: 'controller', device: type.name, enabled: true });
  let line: string | undefined;
  for (const item of items) {
    const [, name, value] = /^(line|log)=(.*)$/i.exec(item) ?? [];
    if (name?.toLowerCase() === 'line') {
      const chosen = `${type.name}:${decimalNumber(value, 0)}`;
      lineNamed(machine, chosen);
      line = chosen;
    } else if (name && line) setLog(monitor, line, value);
    else if (PORT_OPTIONS.test(item)) passOver(monitor, `attach ${type.name} ${item}`);
    else await listen(monitor, portRequest(item, line ? [line] : linesOf(type)), line ?? type.name);
  }
}

export function setLog(monitor: CommandContext, line: string, path: string | undefined, fresh = false): void {
  const [folder] = /^.*[/\\]/s.exec(path ?? '') ?? [];
  if (path === '') throw new InputError('the file name is missing');
  if (/^(stdout|stderr)$/i.test(path ?? '')) passOver(monitor, `a log to ${path}`);
  // A script often makes the folder with a host command, which may not have been run.
  else if (folder && monitor.files.system && !monitor.files.system.factsOf(folder))
    monitor.session.host.notice(`${folder}: no such folder, so the log ${path} is not kept`);
  else failingAs('OPENERR', () => hostTerminals(monitor, `a log of ${line}`)?.setLog(line, path, fresh));
}

/** `word` names a device with lines, or one line as in `dco3`. False if the option is not about the host's end of them. */
export function setLineOption(
  monitor: CommandContext,
  type: DeviceType,
  word: string,
  name: string,
  value?: string,
): boolean {
  const { files, session } = monitor;
  const option = name.length < 2 ? undefined : expand(name, ['7b', '7p', '8b', 'log', 'nolog', 'disconnect']);
  if (!option || (option === 'disconnect' && name.length < 4)) return false;
  // The DZ11's lines are named in the value, as in log=2=FILE and disconnect=2.
  const [, inValue, path = value] = (option === 'log' ? /^(\d+)=(.*)$/s : /^(\d+)$/).exec(value ?? '') ?? [];
  const number = inValue ?? /\d+$/.exec(word)?.[0];
  if (!session.machine.slot(type.name).fitted)
    session.media.input({ type: 'set', setting: 'controller', device: type.name, enabled: true });
  const line = `${type.name}:${Number(number ?? 0)}`;
  if (option === 'log' || option === 'nolog') setLog(monitor, line, option === 'log' ? (path ?? '') : undefined);
  else if (option === 'disconnect') {
    session.media.input({ type: 'line', line, connected: false, keys: '' });
    files.terminals?.hangUp(line);
  } else {
    for (const each of number === undefined ? linesOf(type) : [line])
      files.terminals?.setEightBit(each, option === '8b');
  }
  return true;
}
