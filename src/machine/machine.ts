// One whole computer: the processor and the devices on their bus.

import { alternatives, InputError, quote } from '../common/errors.ts';
import type { LoadImage } from '../common/program.ts';
import { octal } from '../common/words.ts';
import { Cpu } from '../cpu/cpu.ts';
import { Interpreter, type RunEnd } from '../cpu/interpreter.ts';
import { MODEL_NAMES, MODELS, type ModelName } from '../cpu/models.ts';
import { PC } from '../cpu/status.ts';
import type { Bootstrap, DeviceType, Peripheral } from '../devices/device-type.ts';
import { DiskController } from '../devices/disk/controller.ts';
import type { Drive } from '../devices/disk/drive.ts';
import { CONSOLE, type Dl11 } from '../devices/dl11.ts';
import { FrontPanel } from '../devices/front-panel.ts';
import { checkSuits, MEDIUM_NOUNS } from '../devices/images.ts';
import {
  DEVICE_TYPES,
  DISK_TYPES,
  deviceTypeOf,
  diskTypeOf,
  mediumKindOf,
  UNITS,
  unitsOf,
} from '../devices/registry.ts';
import type { Unit } from '../devices/unit.ts';
import type { Medium } from '../media/medium.ts';
import { Unibus } from '../unibus/unibus.ts';
import { Slot } from './slot.ts';

export const KILOBYTE = 1024;
export const DEFAULT_MODEL: ModelName = '11/45';
const DEFAULT_MEMORY = 256 * KILOBYTE;
const MEMORY_STEP = 8 * KILOBYTE;

export class Machine {
  readonly bus: Unibus = new Unibus();
  readonly cpu: Cpu = new Cpu(this.bus);
  readonly interpreter: Interpreter = new Interpreter(this.cpu);
  readonly panel: FrontPanel = new FrontPanel();
  /** One for each type in the registry, in that order. */
  readonly slots: readonly Slot[] = DEVICE_TYPES.map((type) => new Slot(this.bus, type, () => this.slots));
  readonly console: Dl11 = this.device(CONSOLE);
  /** Of every controller, fitted or not. */
  readonly drives: readonly Drive[] = DISK_TYPES.flatMap((type) => this.device(type).drives);
  /** The drives, and whatever else can hold a medium. */
  readonly units: readonly Unit[] = this.slots.flatMap(({ device }) => device.units ?? []);
  /** Called before each run, by whoever has probes to put in place. */
  beforeRun: (() => void) | undefined = undefined;

  constructor() {
    for (const slot of this.slots) if (slot.type.standard) slot.fit();
    this.bus.attach(this.panel);
    this.setModel(DEFAULT_MODEL);
    this.setMemory(DEFAULT_MEMORY);
  }

  /** `name` is that of a type in the registry. */
  slot(name: string): Slot {
    const slot = this.slots.find(({ type }) => type.name === name);
    if (!slot) throw new InputError(`there is no device ${quote(name)}`);
    return slot;
  }

  device<Made extends Peripheral>(type: DeviceType<Made>): Made {
    return this.slot(type.name).device as Made;
  }

  /** The disk controllers that are fitted. */
  get controllers(): DiskController[] {
    return this.slots.flatMap(({ fitted, device }) => (fitted && device instanceof DiskController ? device : []));
  }

  /** Goes up whenever any device is given a command or moves a character. */
  get traffic(): number {
    return this.slots.reduce((sum, { device }) => sum + device.traffic, 0);
  }

  /** The commands that all disk controllers have been given. */
  get diskCommands(): number {
    return this.controllers.reduce((sum, { commands }) => sum + commands, 0);
  }

  /** Some device is carrying out a command. */
  get busy(): boolean {
    return this.slots.some(({ device }) => device.busy);
  }

  checkModel(name: string): void {
    if (!Object.hasOwn(MODELS, name))
      throw new InputError(`the model is ${alternatives(MODEL_NAMES)}, not ${quote(name)}`);
  }

  /** Memory that the new model cannot address is lost. */
  setModel(name: string): void {
    this.checkModel(name);
    const model = MODELS[name as ModelName];
    this.cpu.setModel(model);
    for (const slot of this.slots) slot.rewire();
    if (this.bus.memory.size > model.largestMemory) this.setMemory(model.largestMemory);
  }

  checkMemory(bytes: number): void {
    const { name, largestMemory } = this.cpu.model;
    const addressSpace = 2 ** Math.ceil(Math.log2(largestMemory));
    if (!(bytes > 0 && bytes <= addressSpace && bytes % MEMORY_STEP === 0)) {
      throw new InputError(`an ${name} takes 8k to ${addressSpace / KILOBYTE}k of memory, in steps of 8k`);
    }
  }

  /** A size that fills the address space gives way to the bus: 256 KB on an 18-bit model is 248. */
  setMemory(bytes: number): void {
    this.checkMemory(bytes);
    this.bus.memory.resize(Math.min(bytes, this.cpu.model.largestMemory));
    this.cpu.mmu.flushTlb();
  }

  /** Throws an InputError that lists the units if there is no such one. */
  unit(name: string): Unit {
    deviceTypeOf(name);
    return this.units[UNITS.indexOf(name)];
  }

  /** The same for a disk drive. */
  drive(unit: string): Drive {
    const type = diskTypeOf(unit);
    return this.device(type).drives[unitsOf(type).indexOf(unit)];
  }

  /** Those that are loaded. */
  get media(): Medium[] {
    return this.units.flatMap(({ medium }) => medium ?? []);
  }

  /** Throws an InputError if the unit is empty. */
  mediumIn(unit: string): Medium {
    const { medium } = this.unit(unit);
    if (!medium) throw new InputError(`there is no ${MEDIUM_NOUNS[mediumKindOf(unit)]} in ${unit}`);
    return medium;
  }

  /** Throws an InputError if the unit cannot take it, or if its device cannot be fitted. */
  checkMedium(unit: string, medium: Medium): void {
    checkSuits(unit, medium);
    this.slot(this.unit(unit).device).checkFit();
  }

  /** Puts the medium in the unit, in place of any that is there, and fits its device. */
  attach(name: string, medium: Medium): void {
    const unit = this.unit(name);
    this.checkMedium(name, medium);
    this.slot(unit.device).fit();
    unit.load(medium);
    unit.present = true;
    unit.onChange?.();
  }

  detach(name: string): void {
    const unit = this.unit(name);
    unit.load(undefined);
    unit.onChange?.();
  }

  checkFits({ segments }: LoadImage): void {
    const outside = segments.find(({ address, bytes }) => address + bytes.length > this.bus.memory.size);
    if (outside) throw new InputError(`the part at ${octal(outside.address)} lies beyond the end of memory`);
  }

  /** Loads all of the program or, if it does not fit, none. PC is set if the program has a start address. */
  load({ segments, start }: LoadImage): void {
    this.checkFits({ segments, start });
    for (const { address, bytes } of segments) this.bus.memory.writeBytes(address, bytes);
    if (start !== undefined) this.jump(start);
  }

  jump(address: number): void {
    this.cpu.r[PC] = address;
    this.cpu.waiting = false;
  }

  /** The pack that a system is to start from. Throws an InputError if the controller could not read one there. */
  mediumToBoot(unit: string): Medium {
    const { device, present } = this.unit(unit);
    const { fitted, enabled, type } = this.slot(device);
    if (fitted && !enabled) throw new InputError(`the ${type.title} is disabled`);
    if (!present) throw new InputError(`${unit} is disabled`);
    return this.mediumIn(unit);
  }

  /** Throws an InputError if the unit has none that would work. */
  bootstrapFor(unit: string, old = false): Bootstrap {
    const { type, moved } = this.slot(this.unit(unit).device);
    const bootstrap = old ? type.oldBootstrap : type.bootstrap;
    if (!bootstrap)
      throw new InputError(`the ${type.title} has no ${old ? 'old bootstrap; leave out -o' : 'bootstrap'}`);
    if (moved) throw new InputError(`the ${type.title}'s bootstrap needs it at its standard address`);
    return bootstrap;
  }

  /** Resets the machine and points it at the unit's bootstrap, ready to run. */
  boot(unit: string, old = false): void {
    const { origin } = this.bootstrapFor(unit, old);
    this.cpu.reset();
    this.cpu.r[0] = this.unit(unit).number;
    this.jump(origin);
  }

  /** Runs until emulated time reaches `deadline`, in nanoseconds, or `steps` instructions have begun. */
  run(deadline: number = Number.POSITIVE_INFINITY, steps: number = Number.POSITIVE_INFINITY): RunEnd {
    this.beforeRun?.();
    const end = this.interpreter.run(deadline, steps);
    this.bus.memory.catchUp();
    return end;
  }
}
