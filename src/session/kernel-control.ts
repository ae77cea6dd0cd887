// Which kernel `boot` starts, with what settings, and what is known of the one that is running.
import { blaming, InputError, quote } from '../common/errors.ts';
import type { Unit } from '../devices/unit.ts';
import { bootNative, startsByItself } from '../guests/boot.ts';
import { type CallListener, KernelProbes } from '../guests/unix/kernel-probes.ts';
import type { NativeUnix } from '../guests/unix/native-unix.ts';
import type { ProbeRecord } from '../guests/unix/probe-record.ts';
import { Recogniser, type Recognition } from '../guests/unix/recognise.ts';
import { canStartFrom } from '../kernel/boot-devices.ts';
import type { Core } from '../kernel/core/core.ts';
import { blockDevicesOf } from '../kernel/drivers/drive-states.ts';
import { initialModes } from '../kernel/drivers/line-discipline.ts';
import { syncAndWait } from '../kernel/host-requests.ts';
import { imageOf, type KernelImage, unixFrom } from '../kernel/image/image.ts';
import { checkSettings, DEFAULT_SETTINGS, type KernelSettings, withSetting } from '../kernel/settings.ts';
import { reportCall } from '../kernel/stack-view.ts';
import { Unix } from '../kernel/unix.ts';
import { HostedView } from '../kernel/view.ts';
import type { GuestKernel, GuestTty } from '../machine/guest-kernel.ts';
import type { Machine } from '../machine/machine.ts';
import type { Medium } from '../media/medium.ts';
import { type ModuleText, mayRun, type UserModule } from '../modules/user-module.ts';

export const KERNELS = ['native', 'hosted'] as const;
export const PROBING = ['auto', 'on', 'off'] as const;
export type KernelChoice = (typeof KERNELS)[number];

/** A console that nobody has opened yet. */
const UNOPENED: GuestTty = { ...initialModes(), typedAhead: 0, unprinted: 0, reading: false };

export interface KernelState {
  readonly choice: KernelChoice;
  readonly settings: KernelSettings;
  /** The drive whose pack was booted natively. */
  readonly bootUnit: string | undefined;
  readonly image: KernelImage | undefined;
}

export class KernelControl {
  choice: KernelChoice = 'native';
  settings: KernelSettings = DEFAULT_SETTINGS;
  /** Whether the latest `sync` brought the packs up to date. */
  synced = true;
  /** When a real kernel has probes in it. With `auto`, that is while anything listens to the trace. */
  probing: (typeof PROBING)[number] = 'auto';
  /** Hears of each call in the kernel, from the next run on. */
  onCall: CallListener | undefined = undefined;
  /** Whether a real kernel's calls are wanted too. That takes a probe in every function. */
  probesCalls = false;
  /** How often the machine has been put back to a checkpoint. */
  restores = 0;
  /** The modules that the user has asked for. No other is run, whatever a snapshot or a recording holds. */
  readonly modules: UserModule[] = [];
  /** The pack that was booted natively. */
  private bootPack: Medium | undefined = undefined;
  private booted: Unix | undefined = undefined;
  private readonly recogniser: Recogniser;
  private readonly probes: KernelProbes;
  /** What the probes had seen at each checkpoint. No file keeps it. */
  private readonly records = new WeakMap<KernelState, ProbeRecord | undefined>();

  constructor(private readonly machine: Machine) {
    this.recogniser = new Recogniser(machine);
    this.probes = new KernelProbes(machine, this.recogniser);
    machine.beforeRun = () => this.watch();
  }

  /** The hosted kernel, from its boot until the machine is reset. */
  get unix(): Unix | undefined {
    return this.booted?.core.inControl ? this.booted : undefined;
  }

  get core(): Core | undefined {
    return this.unix?.core;
  }

  /** What is known of the pack's own kernel. */
  get recognition(): Recognition {
    return this.unix ? {} : this.recogniser.running;
  }

  /** The pack's own kernel, if it is a Unix whose symbols and structures are known, and has started. */
  get native(): NativeUnix | undefined {
    const { unix } = this.recognition;
    return unix?.structures.started ? unix : undefined;
  }

  /** Whichever of the two is running. */
  get guest(): GuestKernel | undefined {
    return this.unix ? new HostedView(this.unix) : this.native;
  }

  get tty(): GuestTty | undefined {
    return this.guest?.tty() ?? (this.native?.edition.early ? UNOPENED : undefined);
  }

  /** The drive whose pack was booted natively, while that pack is in it. */
  get bootDrive(): Unit | undefined {
    return this.machine.units.find(({ medium }) => medium && medium === this.bootPack);
  }

  /** Blocks of these drives that a native Unix has changed in core and not yet written. */
  dirtyNativeBlocks(units: readonly string[]): number {
    return this.native?.dirtyBlocks.filter((unit) => units.includes(unit)).length ?? 0;
  }

  /** The settings as they would be with one changed. Throws an InputError if it may not be. */
  settingsWith(name: string, text: string): KernelSettings {
    const settings = withSetting(this.settings, name, text);
    // A count of buffers is held to the memory when it is set and at the boot, not when something else is set.
    checkSettings(settings, name === 'nbuf' ? this.machine.bus.memory.size : Number.POSITIVE_INFINITY);
    return settings;
  }

  /** The settings as they would be with another module, which must have each entry that they name. */
  settingsWithModule(module: ModuleText): KernelSettings {
    const settings = this.runnable({ ...this.settings, module });
    blaming(`with ${module.name}`, () => checkSettings(settings, Number.POSITIVE_INFINITY));
    return settings;
  }

  /** Most settings also change the kernel that is running. */
  set(name: string, text: string): void {
    this.change(this.settingsWith(name, text));
  }

  setModule(module: ModuleText): void {
    this.change(this.settingsWithModule(module));
  }

  /** The user's module that has this text. */
  allowed({ source }: ModuleText): UserModule | undefined {
    return this.modules.findLast((module) => module.source === source);
  }

  /** The settings with the user's module in place of its stored text. */
  runnable(settings: KernelSettings): KernelSettings {
    if (!settings.module || mayRun(settings.module)) return settings;
    const module = this.allowed(settings.module);
    if (!module) throw new InputError(`the module ${quote(settings.module.name)} has not been loaded`);
    return { ...settings, module };
  }

  /** Gives the name of a kernel that was loaded straight from the file system. */
  boot(unit: string, old = false): string | undefined {
    const { machine } = this;
    this.sync();
    if (this.choice === 'hosted') this.booted = new Unix(machine, unit, this.settings);
    const loaded = this.choice === 'native' ? bootNative(machine, unit, old) : undefined;
    this.bootPack = this.choice === 'native' ? machine.mediumIn(unit) : undefined;
    this.recogniser.forget();
    this.probes.restart();
    return loaded;
  }

  /** Undefined if the hosted kernel cannot be copied just now. */
  capture(before: KernelState | undefined): KernelState | undefined {
    const { choice, settings } = this;
    const image = this.unix && imageOf(this.unix, before?.image);
    if (this.unix && !image) return undefined;
    const state = { choice, settings, bootUnit: this.bootDrive?.name, image };
    this.records.set(state, this.probes.record);
    return state;
  }

  /** The packs are in their drives, and the rest of the machine's state is still to be set. */
  restore({ choice, settings: stored, bootUnit, image }: KernelState): void {
    const settings = this.runnable(stored);
    checkSettings(settings, Number.POSITIVE_INFINITY);
    this.choice = choice;
    this.settings = settings;
    this.booted = image && unixFrom(this.machine, { ...image, settings: this.runnable(image.settings) });
    this.bootPack = bootUnit === undefined ? undefined : this.machine.unit(bootUnit).medium;
  }

  /** The whole machine is now as it was when that state was captured. */
  restored(state: KernelState): void {
    this.restores++;
    this.probes.restart(this.records.get(state));
  }

  /** The hosted kernel for a pack that has an init and no way to start by itself, and else the native one. */
  suitedTo(unit: string): KernelChoice {
    const { machine } = this;
    machine.mediumToBoot(unit);
    return !startsByItself(machine.unit(unit)) && canStartFrom(machine, unit) ? 'hosted' : 'native';
  }

  /** Brings the packs up to date with the hosted kernel, if that is running. */
  sync(): void {
    this.synced = this.unix ? syncAndWait(this.unix) : true;
  }

  /** The machine is about to change under the hosted kernel in a way that it cannot survive. */
  shutDown(): void {
    if (!this.unix) return;
    this.sync();
    this.machine.cpu.reset();
  }

  /** Has the hosted kernel forget what it has cached of a drive. */
  packChanged(unit: string): void {
    for (const dev of blockDevicesOf(this.machine.unit(unit))) this.core?.bio.binval(dev);
  }

  private change(settings: KernelSettings): void {
    this.settings = settings;
    this.core?.configure(settings);
  }

  private watch(): void {
    const { core, onCall, probing } = this;
    const wanted = probing === 'on' || (probing === 'auto' && this.machine.bus.trace.active);
    this.probes.update(wanted && !core, this.probesCalls ? onCall : undefined);
    if (core) core.calls.onCall = onCall && ((frame) => reportCall(frame, onCall));
  }
}

/** What an input acts on. */
export interface InputTarget {
  readonly machine: Machine;
  readonly kernel: KernelControl;
  readonly console: { notice(text: string): void };
}
