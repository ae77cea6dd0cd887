// Which kernel `boot` starts, with what settings, and the hosted one while it runs.
import { makedev } from '../block/buf.ts';
import type { Core } from '../kernel/core/core.ts';
import { RK_MAJOR } from '../kernel/drivers/rk.ts';
import { checkSettings, DEFAULT_SETTINGS, type KernelSettings, withSetting } from '../kernel/settings.ts';
import { settle } from '../kernel/settle.ts';
import { Unix } from '../kernel/unix.ts';
import type { Machine } from '../machine/machine.ts';
import { type CacheView, hostedCacheView } from './cache-view.ts';

export const KERNELS = ['native', 'hosted'] as const;
export type KernelChoice = (typeof KERNELS)[number];

export class KernelControl {
  choice: KernelChoice = 'native';
  settings: KernelSettings = DEFAULT_SETTINGS;
  private booted: Unix | undefined = undefined;

  constructor(private readonly machine: Machine) {}

  /** The hosted kernel, from its boot until the machine is reset. */
  get unix(): Unix | undefined {
    return this.booted?.core.inControl ? this.booted : undefined;
  }

  get core(): Core | undefined {
    return this.unix?.core;
  }

  /** `nbuf` waits for the next boot. The others also change the kernel that is running. */
  set(name: string, text: string): void {
    const settings = withSetting(this.settings, name, text);
    // A count of buffers is held to the memory when it is set and at the boot, not when something else is set.
    checkSettings(settings, name === 'nbuf' ? this.machine.bus.memory.size : Number.POSITIVE_INFINITY);
    this.settings = settings;
    this.core?.configure(settings);
  }

  boot(unit: number): void {
    this.sync();
    if (this.choice === 'native') this.machine.boot(unit);
    else this.booted = new Unix(this.machine, unit, this.settings);
  }

  /** Brings the packs up to date with the hosted kernel, if that is running. False if that could not be done. */
  sync(): boolean {
    return this.unix ? settle(this.unix) : true;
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
    return this.core && hostedCacheView(this.core);
  }
}
