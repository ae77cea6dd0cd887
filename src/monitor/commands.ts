// The monitor's commands. An abbreviation means the first that it begins, so the order is SIMH's.

import { blaming, InputError, quote } from '../common/errors.ts';
import { textOfBytes } from '../common/text.ts';
import { ALL_DRIVES } from '../devices/rk/registers.ts';
import { MICROSECOND, SECOND } from '../unibus/clock.ts';
import { WHOLE_WORD } from '../unibus/registers.ts';
import { addBreakpoints, removeBreakpoints } from './breakpoints.ts';
import { CommandLine, decimalNumber, driveNumber, expand, octalNumber } from './command-line.ts';
import { depositInRegister, parseDeposit } from './deposit.ts';
import { examine } from './examine.ts';
import { writeOutput } from './host.ts';
import type { Monitor } from './monitor.ts';
import { parseFault, set } from './settings.ts';
import { show, VIEW_NAMES } from './show.ts';
import { missingDevice } from './simh-extras.ts';
import * as time from './time/commands.ts';

interface Command {
  readonly name: string;
  readonly usage: string;
  /** Absent from a second name for another command. */
  readonly summary?: string;
  readonly run: (monitor: Monitor, line: CommandLine) => void | Promise<void>;
}

const LONGEST_KEY_DELAY = (3600 * SECOND) / MICROSECOND;
/** Only -r matters: a missing file is always an error. */
const ATTACH_SWITCHES = 'reqaimn';
const LARGEST_STATUS = 255;

/** A string of the console's characters. */
function consoleText(line: CommandLine): string {
  const text = line.string();
  const foreign = [...text].find((character) => character > '\xff');
  if (foreign) throw new InputError(`the console has no ${quote(foreign)}`);
  return text;
}

function awaitedText(line: CommandLine): string {
  const text = consoleText(line);
  if (text === '') throw new InputError('the text to wait for is empty');
  return text;
}

function go(monitor: Monitor, line: CommandLine, resetFirst = false): Promise<void> {
  const address = line.ended || line.peekWord() === 'until' ? undefined : octalNumber(line.word(), WHOLE_WORD);
  const until = line.peekWord() === 'until' && line.word() ? awaitedText(line) : undefined;
  line.end();
  if (resetFirst) monitor.reset();
  if (address !== undefined) monitor.media.input(depositInRegister('pc', address));
  return monitor.run({ until });
}

async function step(monitor: Monitor, line: CommandLine): Promise<void> {
  const word = line.word();
  line.end();
  if (word !== 'rk') return monitor.run({ steps: word === '' ? 1 : decimalNumber(word, 1) });
  monitor.diskBreakpoints.stepping = true;
  try {
    await monitor.run({});
  } finally {
    monitor.diskBreakpoints.stepping = false;
  }
}

function boot(monitor: Monitor, line: CommandLine): Promise<void> {
  const unit = driveNumber(line.required('the drive'));
  line.end();
  monitor.boot(unit);
  return monitor.run({});
}

function send({ timeMachine }: Monitor, line: CommandLine): void {
  if (line.ended) line.required('the text');
  let microseconds: number | undefined;
  while (!line.atString && !line.ended) {
    const [, name, value] = /^(delay|after)=(.*)$/.exec(line.word()) ?? [];
    if (!name) throw new InputError('send takes "TEXT" in quotes, or delay=N');
    const number = decimalNumber(value, 0, LONGEST_KEY_DELAY);
    // SIMH's wait before the first key is not needed: a key waits for the guest.
    if (name === 'delay') microseconds = number;
  }
  const text = line.ended ? '' : consoleText(line);
  line.end();
  if (microseconds !== undefined) timeMachine.input({ type: 'key-delay', nanoseconds: microseconds * MICROSECOND });
  if (text !== '') timeMachine.input({ type: 'keys', keys: text });
}

function attach(monitor: Monitor, line: CommandLine): void {
  const { machine, host } = monitor;
  const before = line.switches(ATTACH_SWITCHES);
  const word = line.required('the drive');
  const missing = missingDevice(word);
  if (missing && !missing.isDisk) {
    host.notice(`${missing.lack}, so nothing is attached to it`);
    return;
  }
  const unit = driveNumber(word);
  const readOnly = (before + line.switches(ATTACH_SWITCHES)).includes('r');
  const path = line.path();
  monitor.media.attach(unit, () => host.openPack(path, readOnly, machine.drive(unit).pack));
}

function detach(monitor: Monitor, line: CommandLine): void {
  const word = line.required('the drive');
  line.end();
  if (missingDevice(word)) return;
  const units = word === 'all' ? ALL_DRIVES : [driveNumber(word)];
  for (const unit of units) if (monitor.machine.drive(unit).pack) monitor.media.attach(unit, () => undefined);
}

function exportPack({ machine, host, media }: Monitor, line: CommandLine): void {
  const forced = line.forceSwitch();
  const { pack, number: unit } = machine.drive(driveNumber(line.required('the drive')));
  if (!pack) throw new InputError(`there is no pack in rk${unit}`);
  writeOutput(host, line.outputPath(forced), 'an RK05 pack', () => media.copy(unit));
  host.packsCopied?.([pack]);
}

function changeFolder({ host }: Monitor, line: CommandLine): void {
  if (!host.changeFolder) throw new InputError('there are no folders here');
  host.changeFolder(line.path());
}

function load({ media, host, advice }: Monitor, line: CommandLine): void {
  const path = line.path();
  const file = textOfBytes(host.readBytes(path));
  advice.watching = false;
  blaming(path, () => media.input({ type: 'load', file }));
}

function reset(monitor: Monitor, line: CommandLine): void {
  line.switches('p');
  if (line.peekWord() === 'all') line.word();
  line.end();
  monitor.reset();
}

function quit(monitor: Monitor, line: CommandLine): void {
  const status = line.ended ? 0 : decimalNumber(line.word(), 0, LARGEST_STATUS);
  line.end();
  monitor.exitStatus = status;
}

function help(monitor: Monitor, line: CommandLine): void {
  const chosen = line.ended ? COMMANDS.filter(({ summary }) => summary) : [commandNamed(line.word())];
  const width = Math.max(...chosen.map(({ name, usage }) => name.length + usage.length)) + 3;
  for (const { name, usage, summary } of chosen) monitor.say(`${name} ${usage}`.padEnd(width) + (summary ?? ''));
}

const COMMANDS: readonly Command[] = [
  { name: 'reset', usage: '', summary: 'reset the processor and every device', run: reset },
  { name: 'examine', usage: '[-bmv] PLACE', summary: 'print a register, an address or a range', run: examine },
  {
    name: 'deposit',
    usage: '[-bv] PLACE VALUE',
    summary: 'store an octal value or an instruction',
    run: ({ media }, line) => media.input(parseDeposit(line)),
  },
  { name: 'run', usage: '[ADDR]', summary: 'reset, then go', run: (monitor, line) => go(monitor, line, true) },
  { name: 'go', usage: '[ADDR] [until "TEXT"]', summary: 'run until something stops the machine', run: go },
  { name: 'step', usage: '[N|rk]', summary: 'run N instructions, or to the next disk event', run: step },
  { name: 'continue', usage: '', summary: 'go on from where it stopped', run: go },
  { name: 'boot', usage: 'rkN', summary: 'start the system on a pack', run: boot },
  {
    name: 'break',
    usage: '[-rwsx] ADDR|rk ...',
    summary: 'stop at an instruction, a read or write, or a disk command',
    run: addBreakpoints,
  },
  { name: 'nobreak', usage: '[ADDR|rk ...]', summary: 'remove one breakpoint, or all', run: removeBreakpoints },
  { name: 'attach', usage: '[-r] rkN FILE', summary: 'put a pack in a drive; -r for read-only', run: attach },
  { name: 'detach', usage: 'rkN', summary: 'take it out', run: detach },
  { name: 'save', usage: '[-f] FILE', summary: 'write a snapshot of the whole machine', run: time.save },
  { name: 'restore', usage: 'FILE', summary: "go back to one, or to a recording's end", run: time.restore },
  { name: 'load', usage: 'FILE', summary: 'load an absolute-loader file', run: load },
  { name: 'exit', usage: '[STATUS]', run: quit },
  { name: 'quit', usage: '[STATUS]', summary: 'end the program', run: quit },
  { name: 'bye', usage: '[STATUS]', run: quit },
  { name: 'set', usage: 'DEVICE OPTION', summary: 'such as cpu 11/70, rk0 locked, kernel raflg=0', run: set },
  { name: 'show', usage: 'WHAT', summary: VIEW_NAMES.join(', '), run: show },
  { name: 'do', usage: 'FILE', summary: 'run a script', run: (monitor, line) => monitor.runFile(line.path()) },
  {
    name: 'echo',
    usage: 'TEXT',
    summary: 'print a line',
    run: (monitor, line) => monitor.say(line.atString ? line.string() : line.rest()),
  },
  { name: 'send', usage: '[delay=N] "TEXT"', summary: 'queue keys, N microseconds apart', run: send },
  {
    name: 'expect',
    usage: '"TEXT" [COMMANDS]',
    summary: 'stop when the guest next prints TEXT',
    run: ({ expectations }, line) => expectations.add({ text: awaitedText(line), actions: line.commands() }),
  },
  {
    name: 'noexpect',
    usage: '["TEXT"]',
    summary: 'stop waiting for it',
    run: ({ expectations }, line) => expectations.remove(line.ended ? undefined : line.string()),
  },
  {
    name: 'fault',
    usage: 'rkN KIND [BLOCK [TIMES]]',
    summary: 'make a drive or a sector fail',
    run: ({ media }, line) => media.input(parseFault(line)),
  },
  { name: 'record', usage: '[-f] FILE', summary: 'record the run from here on', run: time.record },
  { name: 'norecord', usage: '', summary: 'end the recording, and write it', run: time.endRecording },
  { name: 'replay', usage: 'FILE', summary: 'play a recording', run: time.replay },
  {
    name: 'back',
    usage: '[N|rk|break]',
    summary: 'go back N instructions, or to the last disk event or breakpoint',
    run: time.back,
  },
  {
    name: 'travel',
    usage: 'SECONDS|now|here',
    summary: 'go to a moment, return, or start a new future',
    run: time.travel,
  },
  {
    name: 'export',
    usage: 'rkN [-f] FILE',
    summary: 'write a copy of a pack; -f writes over a disk image',
    run: exportPack,
  },
  { name: 'cd', usage: 'FOLDER', summary: 'where file names start from', run: changeFolder },
  { name: 'help', usage: '[COMMAND]', summary: 'this list', run: help },
];

const NAMES = COMMANDS.map(({ name }) => name);

const RUNNING = ['run', 'go', 'step', 'continue', 'boot', 'do', 'replay', 'restore', 'back', 'travel'];

/** Whether the command on this line runs the machine, or moves it in time. */
export function startsMachine(text: string): boolean {
  return RUNNING.includes(expand(new CommandLine(text).word(), NAMES) ?? '');
}

export function commandNamed(word: string): Command {
  const name = expand(word, NAMES);
  if (!name) throw new InputError(`unknown command ${quote(word)}`);
  return COMMANDS[NAMES.indexOf(name)];
}
