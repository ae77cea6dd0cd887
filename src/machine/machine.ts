// One whole computer: the processor and the devices on their bus.
import * as bootstrap from '../../roms/rk-boot.s';
import { alternatives, InputError, quote } from '../common/errors.ts';
import type { LoadImage } from '../common/program.ts';
import { octal } from '../common/words.ts';
import { Cpu } from '../cpu/cpu.ts';
import { Interpreter, type RunEnd } from '../cpu/interpreter.ts';
import { MODEL_NAMES, MODELS, type ModelName } from '../cpu/models.ts';
import { PC } from '../cpu/status.ts';
import type { Drive } from '../devices/disk/drive.ts';
import { CONSOLE, type Dl11 } from '../devices/dl11.ts';
import { FrontPanel } from '../devices/front-panel.ts';
import { Kw11 } from '../devices/kw11.ts';
import type { Pack } from '../devices/pack.ts';
import { Rk11 } from '../devices/rk/rk11.ts';
import { rom } from '../devices/rom.ts';
import { describePack } from '../formats/identify.ts';
import { IO_PAGE, Unibus } from '../unibus/unibus.ts';
import { hasRootOn, kernelsOn, lacksBootProgram } from './unix-kernels.ts';

export const KILOBYTE = 1024;
export const DEFAULT_MODEL: ModelName = '11/45';
const DEFAULT_MEMORY = 256 * KILOBYTE;
const MEMORY_STEP = 8 * KILOBYTE;

export class NoBootProgram extends InputError {}

export class Machine {
  readonly bus: Unibus = new Unibus();
  readonly cpu: Cpu = new Cpu(this.bus);
  readonly interpreter: Interpreter = new Interpreter(this.cpu);
  // In bus order: at one level, the earlier device wins.
  readonly lineClock: Kw11 = new Kw11(this.bus);
  readonly console: Dl11 = CONSOLE.make(this.bus);
  readonly rk11: Rk11 = new Rk11(this.bus);
  readonly panel: FrontPanel = new FrontPanel();

  constructor() {
    const bootRom = rom(IO_PAGE | bootstrap.origin, bootstrap.bytes);
    for (const device of [this.lineClock, this.console, this.rk11, this.panel, bootRom]) this.bus.attach(device);
    this.setModel(DEFAULT_MODEL);
    this.setMemory(DEFAULT_MEMORY);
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

  drive(unit: number): Drive {
    const drive = this.rk11.drives[unit];
    if (!drive) throw new InputError(`the drives are rk0 to rk${this.rk11.drives.length - 1}, not rk${unit}`);
    return drive;
  }

  /** Those that are in drives. */
  get packs(): Pack[] {
    return this.rk11.drives.flatMap(({ pack }) => pack ?? []);
  }

  /** Puts the pack in the drive, in place of any that is there. */
  attach(unit: number, pack: Pack): void {
    const drive = this.drive(unit);
    drive.load(pack);
    drive.present = true;
  }

  detach(unit: number): void {
    this.drive(unit).load(undefined);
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
  packToBoot(unit: number): Pack {
    const { pack, present } = this.drive(unit);
    if (!this.bus.isAttached(this.rk11)) throw new InputError('the RK11 is disabled');
    if (!present) throw new InputError(`rk${unit} is disabled`);
    if (!pack) throw new InputError(`there is no pack in rk${unit}`);
    return pack;
  }

  /**
   * Resets the machine and points it at the bootstrap, ready to run. From a Unix pack with no boot program, the
   * kernel is loaded straight out of the file system, and its name is given.
   */
  boot(unit: number): string | undefined {
    const pack = this.packToBoot(unit);
    const direct = lacksBootProgram(pack.bytes);
    const kernel = direct ? kernelsOn(pack.bytes).find((each) => hasRootOn(each, unit)) : undefined;
    if (direct && !kernel)
      throw new NoBootProgram(`${pack.name}: No boot program; the pack seems to be ${describePack(pack.bytes)}`);
    if (kernel) this.load({ segments: [{ address: 0, bytes: kernel.image }], start: undefined });
    this.cpu.reset();
    this.cpu.r[0] = unit;
    this.jump(kernel ? 0 : bootstrap.origin);
    return kernel?.name;
  }

  /** Runs until emulated time reaches `deadline`, in nanoseconds, or `steps` instructions have begun. */
  run(deadline: number = Number.POSITIVE_INFINITY, steps: number = Number.POSITIVE_INFINITY): RunEnd {
    const end = this.interpreter.run(deadline, steps);
    this.bus.memory.catchUp();
    return end;
  }
}
