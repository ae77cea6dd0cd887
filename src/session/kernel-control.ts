// Which kernel `boot` starts, with what settings, and what is known of the one that is running.
import type { Unit } from '../devices/unit.ts';
import { V7 } from '../formats/unix-fs/layout.ts';
import { bootNative, startsByItself } from '../guests/boot.ts';
import { type KernelFile, kernelsOn } from '../guests/kernel-files.ts';
import { NativeUnix } from '../guests/native-unix.ts';
import { v7Console } from '../guests/v7-console.ts';
import type { Core } from '../kernel/core/core.ts';
import { initialModes } from '../kernel/drivers/line-discipline.ts';
import { syncAndWait } from '../kernel/host-requests.ts';
import { imageOf, type KernelImage, unixFrom } from '../kernel/image/image.ts';
import { checkSettings, DEFAULT_SETTINGS, type KernelSettings, withSetting } from '../kernel/settings.ts';
import { canStartFrom, Unix } from '../kernel/unix.ts';
import { HostedView } from '../kernel/view.ts';
import type { GuestKernel, GuestTty } from '../machine/guest-kernel.ts';
import type { Machine } from '../machine/machine.ts';
import type { Medium } from '../media/medium.ts';

export const KERNELS = ['native', 'hosted'] as const;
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
  /** The pack that was booted natively, and its kernel files, which are read when they are first wanted. */
  private bootPack: Medium | undefined = undefined;
  private files: readonly KernelFile[] | undefined = undefined;
  private v7Files: readonly KernelFile[] | undefined = undefined;
  private recognised: NativeUnix | undefined = undefined;
  private booted: Unix | undefined = undefined;

  constructor(private readonly machine: Machine) {}

  /** The hosted kernel, from its boot until the machine is reset. */
  get unix(): Unix | undefined {
    return this.booted?.core.inControl ? this.booted : undefined;
  }

  get core(): Core | undefined {
    return this.unix?.core;
  }

  /** The pack's own kernel, if it is a V5 or V6 with a symbol table, and has started. */
  get native(): NativeUnix | undefined {
    if (this.unix || !this.machine.cpu.mmu.relocating) return undefined;
    this.files ??= this.bootPack ? kernelsOn(this.bootPack) : [];
    if (!this.recognised?.present) this.recognised = NativeUnix.find(this.machine.bus.memory, this.files);
    return this.recognised;
  }

  /** Whichever of the two is running. */
  get guest(): GuestKernel | undefined {
    return this.unix ? new HostedView(this.unix) : this.native;
  }

  get tty(): GuestTty | undefined {
    const { guest } = this;
    if (guest || !this.bootPack || !this.machine.cpu.mmu.relocating) return guest && (guest.tty() ?? UNOPENED);
    this.v7Files ??= kernelsOn(this.bootPack, V7);
    return v7Console(this.machine, this.v7Files);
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

  /** `nbuf` waits for the next boot. The others also change the kernel that is running. */
  set(name: string, text: string): void {
    const settings = this.settingsWith(name, text);
    this.settings = settings;
    this.core?.configure(settings);
  }

  /** Gives the name of a kernel that was loaded straight from the file system. */
  boot(unit: string, old = false): string | undefined {
    const { machine } = this;
    this.sync();
    if (this.choice === 'hosted') this.booted = new Unix(machine, unit, this.settings);
    const loaded = this.choice === 'native' ? bootNative(machine, unit, old) : undefined;
    this.bootPack = this.choice === 'native' ? machine.mediumIn(unit) : undefined;
    this.files = this.v7Files = this.recognised = undefined;
    return loaded;
  }

  /** Undefined if the hosted kernel cannot be copied just now. */
  capture(before: KernelState | undefined): KernelState | undefined {
    const { choice, settings } = this;
    const image = this.unix && imageOf(this.unix, before?.image);
    return this.unix && !image ? undefined : { choice, settings, bootUnit: this.bootDrive?.name, image };
  }

  /** The packs are in their drives, and the rest of the machine's state is still to be set. */
  restore({ choice, settings, bootUnit, image }: KernelState): void {
    checkSettings(settings, Number.POSITIVE_INFINITY);
    this.choice = choice;
    this.settings = settings;
    this.booted = image && unixFrom(this.machine, image);
    const bootPack = bootUnit === undefined ? undefined : this.machine.unit(bootUnit).medium;
    if (bootPack !== this.bootPack) this.files = this.v7Files = this.recognised = undefined;
    this.bootPack = bootPack;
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
    const dev = this.core?.drives.deviceFor(this.machine.unit(unit));
    if (dev !== undefined) this.core?.bio.binval(dev);
  }
}

/** What an input acts on. */
export interface InputTarget {
  readonly machine: Machine;
  readonly kernel: KernelControl;
  readonly console: { notice(text: string): void };
}
