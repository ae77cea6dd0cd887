// Which kernel `boot` starts, with what settings, and the hosted one while it runs.
import { makedev } from '../block/buf.ts';
import { printable } from '../common/text.ts';
import type { Pack } from '../devices/pack.ts';
import type { Core } from '../kernel/core/core.ts';
import { initialModes } from '../kernel/drivers/line-discipline.ts';
import { RK_MAJOR } from '../kernel/drivers/rk.ts';
import { syncAndWait } from '../kernel/host-requests.ts';
import { imageOf, type KernelImage, unixFrom } from '../kernel/image/image.ts';
import { checkSettings, DEFAULT_SETTINGS, type KernelSettings, withSetting } from '../kernel/settings.ts';
import { hasInit, Unix } from '../kernel/unix.ts';
import type { Machine } from '../machine/machine.ts';
import { hasRootOn, type KernelFile, kernelsOn, lacksBootProgram } from '../machine/unix-kernels.ts';
import { type CacheView, hostedCacheView, hostedQueue, type RequestView } from './cache-view.ts';
import { UNIX_HINT } from './catalogue.ts';
import { NativeUnix } from './native-unix.ts';
import type { GuestTty } from './typist.ts';

export const KERNELS = ['native', 'hosted'] as const;
export type KernelChoice = (typeof KERNELS)[number];

/** A console that nobody has opened yet. */
const UNOPENED: GuestTty = { ...initialModes(), typedAhead: 0, unprinted: 0, reading: false };

export interface KernelState {
  readonly choice: KernelChoice;
  readonly settings: KernelSettings;
  /** The drive whose pack was booted natively. */
  readonly bootUnit: number | undefined;
  readonly image: KernelImage | undefined;
}

export class KernelControl {
  choice: KernelChoice = 'native';
  settings: KernelSettings = DEFAULT_SETTINGS;
  /** Whether the latest `sync` brought the packs up to date. */
  synced = true;
  /** The pack that was booted natively, and its kernel files, which are read when they are first wanted. */
  private bootPack: Pack | undefined = undefined;
  private files: readonly KernelFile[] | undefined = undefined;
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
    if (!this.machine.cpu.mmu.relocating) return undefined;
    this.files ??= this.bootPack ? kernelsOn(this.bootPack.bytes) : [];
    if (!this.recognised?.present) this.recognised = NativeUnix.find(this.machine.bus.memory, this.files);
    return this.recognised;
  }

  get tty(): GuestTty | undefined {
    const { unix } = this;
    if (!unix) return this.native && (this.native.tty ?? UNOPENED);
    const { modes, typedAhead, unprinted } = unix.console;
    return { ...modes, typedAhead, unprinted, reading: unix.processes.some(({ channel }) => channel === unix.console) };
  }

  /** What to type at an old Unix that has just been booted natively. */
  get bootHint(): string | undefined {
    const kernel = this.bootPack && kernelsOn(this.bootPack.bytes).find((file) => hasRootOn(file, 0));
    if (!kernel || !this.bootPack) return undefined;
    const prompt = lacksBootProgram(this.bootPack.bytes) ? 'Log' : `At @ type ${printable(kernel.name)}, then log`;
    return `${prompt} in as root, and type stty -lcase for mixed case. ${UNIX_HINT}`;
  }

  /** Blocks of these drives that a native Unix has changed in core and not yet written. */
  dirtyNativeBlocks(units: readonly number[]): number {
    return (this.unix ? undefined : this.native)?.dirtyBlocks.filter((unit) => units.includes(unit)).length ?? 0;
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
  boot(unit: number): string | undefined {
    const { machine } = this;
    this.sync();
    if (this.choice === 'hosted') this.booted = new Unix(machine, unit, this.settings);
    const loaded = this.choice === 'native' ? machine.boot(unit) : undefined;
    this.bootPack = this.choice === 'native' ? machine.packToBoot(unit) : undefined;
    this.files = this.recognised = undefined;
    return loaded && printable(loaded);
  }

  /** Undefined if the hosted kernel cannot be copied just now. */
  capture(before: KernelState | undefined): KernelState | undefined {
    const { choice, settings, machine, bootPack } = this;
    const image = this.unix && imageOf(this.unix, before?.image);
    const bootUnit = machine.rk11.drives.find(({ pack }) => pack && pack === bootPack)?.number;
    return this.unix && !image ? undefined : { choice, settings, bootUnit, image };
  }

  /** The packs are in their drives, and the rest of the machine's state is still to be set. */
  restore({ choice, settings, bootUnit, image }: KernelState): void {
    checkSettings(settings, Number.POSITIVE_INFINITY);
    this.choice = choice;
    this.settings = settings;
    this.booted = image && unixFrom(this.machine, image);
    const bootPack = bootUnit === undefined ? undefined : this.machine.drive(bootUnit).pack;
    if (bootPack !== this.bootPack) this.files = this.recognised = undefined;
    this.bootPack = bootPack;
  }

  /** The hosted kernel for a pack that has an init and no way to start by itself, and else the native one. */
  suitedTo(unit: number): KernelChoice {
    const { bytes } = this.machine.packToBoot(unit);
    const selfStarting = !lacksBootProgram(bytes) || kernelsOn(bytes).some((file) => hasRootOn(file, unit));
    return !selfStarting && hasInit(bytes) ? 'hosted' : 'native';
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

  packChanged(unit: number): void {
    this.core?.bio.binval(makedev(RK_MAJOR, unit));
  }

  cacheView(): CacheView | undefined {
    return this.core ? hostedCacheView(this.core) : this.native?.cacheView();
  }

  queue(): readonly RequestView[] {
    return this.core ? hostedQueue(this.core) : (this.native?.queue ?? []);
  }
}
