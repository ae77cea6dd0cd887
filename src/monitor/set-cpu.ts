// `set cpu`. A model that SIMH has and this emulator lacks runs as the nearest one.
import { quote } from '../common/errors.ts';
import { ENGINES } from '../cpu/interpreter.ts';
import { MODELS, type ModelName } from '../cpu/models.ts';
import { DEFAULT_MODEL, KILOBYTE } from '../machine/machine.ts';
import { LONGEST_HISTORY } from '../session/debug/instruction-history.ts';
import { memorySize } from '../session/settings.ts';
import { type CommandContext, passOver } from './command.ts';
import { choose, decimalNumber, expand } from './command-line.ts';
import { IDLE_OPTIONS } from './simh-extras.ts';
import { failure } from './status.ts';

/** Each model that is lacking, under the nearest that is not. */
const NEAREST: Readonly<Record<ModelName, readonly string[]>> = {
  '11/40': ['11/03', '11/04', '11/05', '11/10', '11/15', '11/20', '11/34', '11/35'],
  '11/45': ['11/23', '11/23+', '11/24', '11/50', '11/55', '11/60'],
  '11/70': ['11/44', '11/53', '11/73', '11/73b', '11/83', '11/84', '11/93', '11/94'],
};
/** These can have more memory, or more floating point, than their nearest model, which then gives way to another. */
const WITH_22_BITS = ['11/23', '11/23+', '11/24'];
const WITH_FPP = ['11/34'];
const LARGEST_18_BIT_MEMORY = 256 * KILOBYTE;
/** SIMH's older names for four of its models. */
const BUS_NAMES: Readonly<Record<string, string>> = { u18: '11/45', urh70: '11/70', urh11: '11/84', q22: '11/73' };
/** SIMH options that describe this machine as it always is. */
const ALWAYS_SO = ['eis', 'mmu'];
const RADIXES: Readonly<Record<string, number>> = { octal: 8, decimal: 10, hex: 16, binary: 2 };

function runAs({ session }: CommandContext, model: string, reason?: string): void {
  session.media.input({ type: 'set', setting: 'model', model });
  if (reason) session.host.notice(`${reason}, so the processor is an ${model}`);
}

function setModel(monitor: CommandContext, name: string): void {
  const nearest = Object.keys(NEAREST).find((model) => NEAREST[model as ModelName].includes(name));
  const keepsMemory = WITH_22_BITS.includes(name) && monitor.session.machine.bus.memory.size > LARGEST_18_BIT_MEMORY;
  runAs(monitor, keepsMemory ? '11/70' : (nearest ?? name), nearest && `there is no ${name.toUpperCase()} here`);
  monitor.modes.model = name;
}

function setMemory(monitor: CommandContext, size: string): void {
  const { session, modes } = monitor;
  const bytes = memorySize(size);
  // SIMH's own model, which a script that names none expects, has 22 bits.
  const mayGrow =
    session.machine.cpu.model.name === DEFAULT_MODEL && WITH_22_BITS.includes(modes.model ?? WITH_22_BITS[0]);
  if (mayGrow && bytes > LARGEST_18_BIT_MEMORY && bytes <= MODELS['11/70'].largestMemory + LARGEST_18_BIT_MEMORY)
    runAs(monitor, '11/70', `${size} of memory needs 22 bits`);
  session.media.input({ type: 'set', setting: 'memory', bytes });
}

function setFloat(monitor: CommandContext, option: 'fis' | 'fpp', fitted: boolean): void {
  if (option === 'fpp' && fitted && WITH_FPP.includes(monitor.modes.model ?? ''))
    runAs(monitor, '11/45', 'an 11/40 has no FP11');
  monitor.session.media.input({ type: 'set', setting: 'float', option, fitted });
}

function setEngine({ session: { machine, host } }: CommandContext, word: string): void {
  const { interpreter } = machine;
  interpreter.engine = choose('the engine', word, ENGINES);
  if (interpreter.engine === 'translate' && !interpreter.translator)
    host.notice('this host does not let code be generated, so the interpreter runs everything');
}

export function setCpu(monitor: CommandContext, name: string, value: string | undefined): void {
  const { session, modes } = monitor;
  const { instructionHistory } = session;
  const [, without, float] = /^(no)?(fis|fpp)$/.exec(name) ?? [];
  const radix = name.length > 2 && expand(name, Object.keys(RADIXES));
  if (/^\d.*\//.test(name) || Object.hasOwn(BUS_NAMES, name)) setModel(monitor, BUS_NAMES[name] ?? name);
  else if (/^\d/.test(name)) setMemory(monitor, name);
  else if (float === 'fis' || float === 'fpp') setFloat(monitor, float, !without);
  else if (name === 'fp11b' || name === 'fp11c') session.media.input({ type: 'set', setting: 'fp11', kind: name });
  else if (radix) modes.radix = RADIXES[radix];
  else if (name.length > 1 && 'history'.startsWith(name))
    instructionHistory.length =
      value === undefined ? instructionHistory.length : decimalNumber(value, 0, LONGEST_HISTORY);
  else if (name === 'engine') setEngine(monitor, value ?? '');
  else if (IDLE_OPTIONS.test(name) || ALWAYS_SO.some((each) => name === `no${each}`))
    passOver(monitor, `set cpu ${name}`);
  else if (!ALWAYS_SO.includes(name))
    throw failure('NXPAR', `set cpu takes a model, a memory size, fis, nofis, fpp or nofpp, not ${quote(name)}`);
}
