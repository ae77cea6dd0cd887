// The `boot` and `do` commands.
import { blaming, InputError } from '../common/errors.ts';
import { Pack } from '../devices/pack.ts';
import { RK11_DRIVES } from '../devices/rk11-registers.ts';
import { SETTINGS, type SettingName } from '../kernel/settings.ts';
import { STARTER_NAME, starterPack } from '../kernel/starter-pack.ts';
import type { KernelChoice } from '../monitor/kernel-control.ts';
import { memorySize, paceNamed } from '../monitor/settings.ts';
import { Terminal, type TerminalOptions } from './terminal.ts';

export interface BootOptions extends TerminalOptions, Partial<Record<SettingName, string>> {
  readonly kernel?: KernelChoice;
  readonly model: string;
  readonly memory?: string;
  readonly pace: 'real' | 'fast';
}

export function bootPacks(images: readonly string[], options: BootOptions): Promise<number> {
  if (images.length > RK11_DRIVES)
    throw new InputError(`${images.length} packs are too many for ${RK11_DRIVES} drives`);
  const terminal = new Terminal(options);
  const { machine, monitor } = terminal;
  const { model, memory } = options;
  return terminal.use(async () => {
    blaming('--model', () => machine.setModel(model));
    if (memory !== undefined) blaming('--memory', () => machine.setMemory(memorySize(memory)));
    for (const [unit, path] of images.entries()) machine.attach(unit, terminal.openPack(path, false, undefined));
    if (images.length === 0) machine.attach(0, new Pack(starterPack(), { name: STARTER_NAME }));
    const settings = (Object.keys(SETTINGS) as SettingName[]).filter((name) => options[name] !== undefined);
    for (const name of settings) monitor.kernel.set(name, options[name] ?? '');
    monitor.kernel.choice = options.kernel ?? (settings.length > 0 ? 'hosted' : monitor.kernel.suitedTo(0));
    if (monitor.kernel.choice === 'native' && settings.length > 0) {
      throw new InputError(`--${settings[0]} is a setting of the hosted kernel, not of the native one`);
    }
    monitor.pace = paceNamed(options.pace);
    monitor.boot(0);
    if (process.stdin.isTTY) monitor.say(`PDP-${model}, booting rk0. Ctrl-E opens the monitor, where "quit" leaves.`);
    terminal.connectKeyboard();
    await monitor.execute('continue');
    await terminal.converse();
  });
}

export function runScript(path: string, options: TerminalOptions): Promise<number> {
  const terminal = new Terminal(options);
  return terminal.use(async () => {
    const script = terminal.readText(path);
    if (process.stdin.isTTY) terminal.connectKeyboard();
    await terminal.monitor.runScript(path, script);
    if (terminal.monitor.interrupted) await terminal.converse();
  });
}
