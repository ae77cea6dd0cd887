// A device's place in a machine. Each type in the registry has one from the start, so that the order of interrupts does
// not depend on what was fitted first. Until the device is fitted, nothing on the bus can tell that it is there.
import { type Fields, State } from '../common/state.ts';
import type { DeviceType, Peripheral } from '../devices/device-type.ts';
import { diskTypeNamed } from '../devices/registry.ts';
import { rom } from '../devices/rom.ts';
import type { Device } from '../unibus/registers.ts';
import { IO_PAGE, type Unibus } from '../unibus/unibus.ts';

export class Slot {
  readonly device: Peripheral;
  fitted = false;
  private readonly bootRom: Device | undefined;
  /** The state in which the device came, for a return to a time before it was fitted. */
  private unused: Fields | undefined = undefined;

  constructor(
    private readonly bus: Unibus,
    readonly type: DeviceType,
  ) {
    const bootstrap = diskTypeNamed(type.name)?.bootstrap;
    this.device = type.make(bus);
    this.bootRom = bootstrap && rom(IO_PAGE | bootstrap.origin, bootstrap.bytes);
    if (type.standard) this.fit();
  }

  /** Whether it answers on the bus. */
  get enabled(): boolean {
    return this.bus.isAttached(this.device);
  }

  /** Puts the device and its bootstrap on the bus, unless it has been fitted before. */
  fit(): void {
    if (this.fitted) return;
    if (!this.type.standard) this.unused ??= State.save((state) => this.device.declareState(state));
    this.fitted = true;
    this.bus.attach(this.device);
    if (this.bootRom) this.bus.attach(this.bootRom);
  }

  /** A device that is disabled stays fitted, with its settings and media. */
  enable(enabled: boolean): void {
    this.fit();
    if (enabled) this.bus.attach(this.device);
    else this.bus.detach(this.device);
  }

  /** Leaves the machine as if the device had never been fitted. */
  remove(): void {
    if (!this.fitted) return;
    this.bus.detach(this.device);
    if (this.bootRom) this.bus.detach(this.bootRom);
    State.load(this.unused, (state) => this.device.declareState(state));
    this.fitted = false;
  }
}
