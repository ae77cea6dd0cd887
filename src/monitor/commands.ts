// The monitor's commands. An abbreviation means the first that it begins, so the order is SIMH's.

import { blaming, InputError, quote } from '../common/errors.ts';
import { CONTROLLER_TYPES, mediumKindOf, UNIT_RANGES, UNITS } from '../devices/registry.ts';
import { diskOfSize } from '../formats/pack-image.ts';
import { checkConsoleText } from '../session/console/typist.ts';
import { writeOutput } from '../session/host.ts';
import { isLineName } from '../session/lines.ts';
import { MICROSECOND, SECOND } from '../unibus/clock.ts';
import { WHOLE_WORD } from '../unibus/registers.ts';
import { addBreakpoints, removeBreakpoints } from './breakpoints.ts';
import type { Command, CommandContext } from './command.ts';
import {
  CommandLine,
  controllersNamed,
  DISK_WORDS,
  decimalNumber,
  expand,
  octalNumber,
  unitNamed,
} from './command-line.ts';
import * as time from './history-commands.ts';
import { kernelStep } from './kernel-points.ts';
import { examine, parseDeposit } from './places.ts';
import { parseFault, set } from './settings.ts';
import { show, VIEW_NAMES } from './show.ts';
import { missingDevice, terminalLinesNamed } from './simh-extras.ts';

const LONGEST_KEY_DELAY = (3600 * SECOND) / MICROSECOND;
/** Of SIMH's, only -r, -n and -e matter. */
const ATTACH_SWITCHES = 'reqaimn';
const LARGEST_STATUS = 255;

const consoleText = (line: CommandLine): string => checkConsoleText(line.string());

function awaitedText(line: CommandLine): string {
  const text = consoleText(line);
  if (text === '') throw new InputError('the text to wait for is empty');
  return text;
}

function go(monitor: CommandContext, line: CommandLine, resetFirst = false): Promise<void> {
  const address = line.ended || line.peekWord() === 'until' ? undefined : octalNumber(line.word(), WHOLE_WORD);
  const until = line.peekWord() === 'until' && line.word() ? awaitedText(line) : undefined;
  line.end();
  if (resetFirst) monitor.session.reset();
  if (address !== undefined) monitor.session.deposit('pc', address);
  return monitor.run({ until });
}

function step(monitor: CommandContext, line: CommandLine): Promise<void> {
  const word = line.word();
  const inKernel = kernelStep(monitor.session, word, line);
  line.end();
  if (inKernel) return monitor.session.breakpoints.kernel.alsoAt(inKernel, () => monitor.run({}));
  if (!DISK_WORDS.includes(word)) return monitor.run({ steps: word === '' ? 1 : decimalNumber(word, 1) });
  return monitor.session.breakpoints.disk.atEveryEvent(controllersNamed(word), () => monitor.run({}));
}

function boot(monitor: CommandContext, line: CommandLine): Promise<void> {
  const before = line.switches('o');
  const unit = unitNamed(line.required('the drive'));
  const oldBootstrap = before + line.switches('o') !== '';
  line.end();
  monitor.session.boot(unit, monitor.session.kernel.choice, { oldBootstrap });
  return monitor.run({});
}

function send({ session }: CommandContext, line: CommandLine): void {
  if (line.ended) line.required('the text');
  if (isLineName(line.peekWord())) {
    const input = { type: 'line', line: line.word(), connected: true, keys: consoleText(line) } as const;
    line.end();
    session.media.input(input);
    return;
  }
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
  if (microseconds !== undefined) session.history.input({ type: 'key-delay', nanoseconds: microseconds * MICROSECOND });
  if (text !== '') session.type(text);
}

function attach({ session, files }: CommandContext, line: CommandLine): void {
  const before = line.switches(ATTACH_SWITCHES);
  const word = line.required('the drive');
  const missing = missingDevice(word);
  const lines = terminalLinesNamed(word);
  if (missing && !missing.isDisk) session.host.notice(`${missing.lack}, so nothing is attached to it`);
  else if (lines) {
    session.media.input({ type: 'set', setting: 'controller', device: lines.name, enabled: true });
    session.host.notice(
      `the ${lines.title} is fitted, but not attached to a port; send ${lines.name}:0 "TEXT" types at a line`,
    );
  } else {
    const name = unitNamed(word);
    const switches = before + line.switches(ATTACH_SWITCHES);
    const path = line.path();
    const options = { readOnly: switches.includes('r'), fresh: switches.includes('n') };
    session.media.attach(name, (unit) =>
      files.openPack(path, unit, switches.includes('e') ? { ...options, create: false } : options),
    );
  }
}

function detach({ session }: CommandContext, line: CommandLine): void {
  const word = line.required('the drive');
  line.end();
  if (missingDevice(word) || terminalLinesNamed(word)) return;
  for (const unit of word === 'all' ? UNITS : [unitNamed(word)]) session.detach(unit);
}

function exportPack({ session }: CommandContext, line: CommandLine): void {
  const forced = line.forceSwitch();
  const unit = unitNamed(line.required('the drive'));
  const medium = session.machine.mediumIn(unit);
  const kind = mediumKindOf(unit) === 'tape' ? 'a tape image' : (diskOfSize(medium.length) ?? 'a pack');
  writeOutput(session.host, line.outputPath(forced), kind, () => session.image(unit));
  session.host.mediaCopied?.([medium]);
}

function changeFolder({ files }: CommandContext, line: CommandLine): void {
  if (!files.changeFolder) throw new InputError('there are no folders here');
  files.changeFolder(line.path());
}

function load({ session, files }: CommandContext, line: CommandLine): void {
  const path = line.path();
  const file = files.readBytes(path);
  blaming(path, () => session.load(file));
}

function reset(monitor: CommandContext, line: CommandLine): void {
  line.switches('p');
  if (line.peekWord() === 'all') line.word();
  line.end();
  monitor.session.reset();
}

function quit(monitor: CommandContext, line: CommandLine): void {
  const status = line.ended ? 0 : decimalNumber(line.word(), 0, LARGEST_STATUS);
  line.end();
  monitor.exitStatus = status;
}

function help(monitor: CommandContext, line: CommandLine): void {
  const chosen = line.ended ? COMMANDS.filter(({ summary }) => summary) : [commandNamed(line.word())];
  const width = Math.max(...chosen.map(({ name, usage }) => name.length + usage.length)) + 3;
  for (const { name, usage, summary } of chosen)
    monitor.session.console.say(`${name} ${usage}`.padEnd(width) + (summary ?? ''));
  if (chosen.some(({ usage }) => /DRIVE|DISK/.test(usage)))
    monitor.session.console.say(
      `A DRIVE is ${UNIT_RANGES}. A DISK is a controller: ${CONTROLLER_TYPES.map(({ name }) => name).join(', ')}; step and back also take disk, for any.`,
    );
  if (chosen.some(({ usage }) => usage.includes('POINT')))
    monitor.session.console.say(
      'A POINT is an event such as bio.miss, perhaps with a block, or a function such as bread(); step and back also take call, sleep, wakeup and interrupt.',
    );
}

const COMMANDS: readonly Command[] = [
  { name: 'reset', usage: '', summary: 'reset the processor and every device', run: reset },
  {
    name: 'examine',
    usage: '[-bmv] PLACE',
    summary: 'print a register, an address or a range',
    run: ({ session }, line) => examine(session, line),
  },
  {
    name: 'deposit',
    usage: '[-bv] PLACE VALUE',
    summary: 'store an octal value or an instruction',
    run: ({ session }, line) => session.media.input(parseDeposit(line)),
  },
  { name: 'run', usage: '[ADDR]', summary: 'reset, then go', run: (monitor, line) => go(monitor, line, true) },
  { name: 'go', usage: '[ADDR] [until "TEXT"]', summary: 'run until something stops the machine', run: go },
  {
    name: 'step',
    usage: '[N|DISK|POINT]',
    summary: 'run N instructions, or to the next disk event or point in the kernel',
    run: step,
  },
  { name: 'continue', usage: '', summary: 'go on from where it stopped', run: go },
  {
    name: 'boot',
    usage: '[-o] DRIVE',
    summary: "start the system on a disk or tape; -o from a tape's first record",
    run: boot,
  },
  {
    name: 'break',
    usage: '[-rwsx] ADDR|DISK|POINT',
    summary: 'stop at an instruction, a read or write, a disk command or a point in the kernel',
    run: ({ session }, line) => addBreakpoints(session, line),
  },
  {
    name: 'nobreak',
    usage: '[ADDR|DISK|POINT]',
    summary: 'remove one breakpoint, or all',
    run: ({ session }, line) => removeBreakpoints(session, line),
  },
  {
    name: 'attach',
    usage: '[-rn] DRIVE FILE',
    summary: 'load a disk, a tape or paper; -r read-only, -n a new one',
    run: attach,
  },
  { name: 'detach', usage: 'DRIVE', summary: 'take it out', run: detach },
  { name: 'save', usage: '[-f] FILE', summary: 'write a snapshot of the whole machine', run: time.save },
  { name: 'restore', usage: 'FILE', summary: "go back to one, or to a recording's end", run: time.restore },
  { name: 'load', usage: 'FILE', summary: 'load an absolute-loader file', run: load },
  { name: 'exit', usage: '[STATUS]', run: quit },
  { name: 'quit', usage: '[STATUS]', summary: 'end the program', run: quit },
  { name: 'bye', usage: '[STATUS]', run: quit },
  {
    name: 'set',
    usage: 'DEVICE OPTION',
    summary: 'such as cpu 11/70, rk0 locked, kernel raflg=0',
    run: set,
  },
  { name: 'show', usage: 'WHAT', summary: VIEW_NAMES.join(', '), run: ({ session }, line) => show(session, line) },
  { name: 'do', usage: 'FILE', summary: 'run a script', run: (monitor, line) => monitor.runFile(line.path()) },
  {
    name: 'echo',
    usage: 'TEXT',
    summary: 'print a line',
    run: (monitor, line) => monitor.session.console.say(line.atString ? line.string() : line.rest()),
  },
  {
    name: 'send',
    usage: '[delay=N|LINE] "TEXT"',
    summary: 'queue keys, N microseconds apart; or type at a line such as dz:0',
    run: send,
  },
  {
    name: 'expect',
    usage: '"TEXT" [COMMANDS]',
    summary: 'stop when the guest next prints TEXT',
    run: ({ session }, line) => session.console.expectations.add({ text: awaitedText(line), actions: line.commands() }),
  },
  {
    name: 'noexpect',
    usage: '["TEXT"]',
    summary: 'stop waiting for it',
    run: ({ session }, line) => session.console.expectations.remove(line.ended ? undefined : line.string()),
  },
  {
    name: 'fault',
    usage: 'DRIVE KIND [BLOCK [TIMES]]',
    summary: 'make a drive or a sector fail',
    run: ({ session }, line) => session.media.input(parseFault(session.machine, line)),
  },
  { name: 'record', usage: '[-f] FILE', summary: 'record the run from here on', run: time.record },
  { name: 'norecord', usage: '', summary: 'end the recording, and write it', run: time.endRecording },
  { name: 'replay', usage: 'FILE', summary: 'play a recording', run: time.replay },
  {
    name: 'back',
    usage: '[N|DISK|POINT|break]',
    summary: 'go back N instructions, or to the last disk event, point or breakpoint',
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
    usage: 'DRIVE [-f] FILE',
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
