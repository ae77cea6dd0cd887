// Seeded random use of any device: whatever a guest can do to its registers, and a user to its media, at any moment.
// A device needs no row in COMMANDS, but one makes it much likelier that the device is busy when the rest happens.
import { InputError } from '../../src/common/errors.ts';
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { unitsOf } from '../../src/devices/registry.ts';
import { DRIVE_FAULTS, SECTOR_FAULTS } from '../../src/devices/unit.ts';
import { surveyOf } from '../../src/formats/tape-image.ts';
import { Random } from '../../src/lab/random.ts';
import { SECOND } from '../../src/unibus/clock.ts';
import { HIGH_BYTE, LOW_BYTE } from '../../src/unibus/registers.ts';
import { MAP_REGISTERS } from '../../src/unibus/unibus-map.ts';
import { MscpHost, Op } from '../support/mscp-host.ts';
import { mediumOf } from '../support/rig.ts';
import { streamOf, tapeImage } from './support.ts';

/** A clock can have an event every 10 microseconds, so a wait also ends after this many. */
const MOST_EVENTS = 3000;
const MMR3 = 0o772516;
const MAP_ENABLE = 0o40;

class Dice extends Random {
  constructor(
    seed: number,
    readonly type,
  ) {
    super(seed);
  }

  pick = (...choices) => choices[this.below(choices.length)];
  oneIn = (times: number) => this.below(times) === 0;
  word = () => this.below(0o200000);
  /** Near either end of a range, or anywhere in it, or just past it. */
  place = (end: number) => this.pick(0, 0, 0, 1, end - 1, end - 1, this.below(end), this.oneIn(4) ? end : 2);
  count = () => -this.pick(1, 3, 128, 256, 256, 700, 3000, 1 + this.below(12_000), this.oneIn(8) ? 0 : 2);
  unit = () => (this.oneIn(12) ? this.below(this.type.units) : this.below(2));
  /** Of 18 bits: in memory, across a 64 KB boundary, off the end of memory, or in the device's own registers. */
  buffer() {
    const own = this.pick(...this.type.registers).address;
    return this.pick(0o20000, 0o20000, 0o20000, 0o20000, 0o37700, 0o177700, 0o757700, own, own - 2, 0o777776);
  }
}

/** The writes that make a likely command, given where its buffer is. Most registers have bits 17-16 of that at `high`. */
const COMMANDS = {
  rk: (dice, low, high) => ({
    RKDA: (dice.unit() << 13) | (dice.place(203) << 5) | (dice.below(2) << 4) | dice.place(12),
    RKWC: dice.count(),
    RKBA: low,
    RKCS: high | dice.pick(0, 0o100) | dice.pick(3, 3, 5, 5, 7, 0o11, 0o11, 0o13, 0o15, 0o2005, 0o4003),
  }),
  rl(dice, low, high, { units }) {
    const [unit, code] = [dice.unit(), dice.pick(2, 4, 6, 6, 0o10, 0o12, 0o12, 0o12, 0o14, 0o14, 0o16)];
    const seek = (dice.place(512) << 7) | dice.pick(1, 5, 5, 0o25);
    const sector = (units[unit].cylinder << 7) | (dice.oneIn(4) ? 0o100 : 0) | dice.place(40);
    const RLDA = code === 4 ? 0o13 : code === 6 ? seek : sector;
    return { RLDA, RLMP: dice.count(), RLBA: low, RLCS: (unit << 8) | high | dice.pick(0, 0o100) | code };
  },
  rp: (dice, low, high) => ({
    RPCS2: dice.unit() | (dice.oneIn(10) ? 0o10 : 0),
    ...(dice.oneIn(2) && { RPER1: 0 }),
    RPDC: dice.place(dice.pick(411, 815)),
    RPDA: (dice.place(19) << 8) | dice.place(22),
    RPWC: dice.count(),
    RPBA: low,
    RPCS1: (high << 4) | dice.pick(0, 0o100) | dice.pick(5, 7, 0o11, 0o31, 0o51, 0o61, 0o61, 0o63, 0o71, 0o71, 0o73),
  }),
  rr: (dice, low, high) => ({
    RPCA: dice.place(dice.pick(203, 406)),
    RPDA: (dice.place(20) << 8) | dice.place(10),
    RPWC: dice.count(),
    RPBA: low,
    RPCS: (dice.unit() << 8) | high | dice.pick(0, 0o20100) | dice.pick(3, 3, 5, 7, 0o11, 0o13, 0o15, 0o14003),
  }),
  rf: (dice, low, high) => ({
    RFDAE: dice.pick(0, 0, 3, 3, 0o37, dice.below(0o40), 0o400),
    RFDAR: dice.pick(0, 0o177400, 0o177777, dice.word()),
    RFWC: dice.count(),
    RFCMA: low,
    RFDCS: high | dice.pick(0, 0o100) | dice.pick(3, 3, 5, 7),
  }),
  tm: (dice, low, high) => ({
    MTBRC: dice.count(),
    MTCMA: low + dice.pick(0, 0, 1),
    MTC: (dice.unit() << 8) | high | dice.pick(0, 0o100) | dice.pick(3, 3, 5, 5, 5, 7, 0o11, 0o13, 0o13, 0o15, 0o17),
  }),
  pclk: (dice) => ({ PCSB: dice.below(300), PCSR: dice.below(0o200) | 1 }),
  ptr: () => ({ PRS: 0o101 }),
  dz: (dice) => ({ DZRBUF: 0o17030 | dice.below(8), DZTCR: dice.word(), DZCSR: 0o40140 | dice.pick(0, 0o10, 0o10000) }),
};

/** An MSCP command goes through memory. */
function mscpCommand(dice: Dice) {
  const opcode = dice.pick(Op.read, Op.read, Op.write, Op.write, Op.write, Op.online, dice.pick(...Object.values(Op)));
  const block = dice.place(dice.pick(...dice.type.driveTypes).blocks);
  const modifiers = dice.oneIn(6) ? dice.word() : 0;
  const fields = { unit: dice.unit(), block, bytes: -2 * dice.count(), buffer: dice.buffer(), modifiers };
  return dice.oneIn(10) ? ['restart'] : ['send', opcode, fields];
}

function command(dice: Dice, { device }) {
  if (dice.type.name === 'rq') return mscpCommand(dice);
  const buffer = dice.buffer();
  const writes = COMMANDS[dice.type.name]?.(dice, buffer & 0o177777, (buffer >> 12) & 0o60, device);
  return writes ? ['command', writes] : access(dice, { device });
}

function access(dice: Dice, { device }) {
  const { address } = dice.pick(...device.registers.slice(0, 24));
  const value = dice.pick(0, 0o177777, 1 << dice.below(16), dice.word(), dice.word() & dice.word(), dice.below(0o400));
  return dice.oneIn(4)
    ? ['read', address]
    : ['write', address, value, dice.pick(0o177777, 0o177777, LOW_BYTE, HIGH_BYTE)];
}

/** It is for the unit that is at work, if one is. */
function userAction(dice: Dice, { device }) {
  const { name, units, driveTypes, options = {}, standard } = dice.type;
  const ofDevice = Object.entries(options).map(([option, values]) => {
    const { least, most } = values;
    return `set ${name} ${option}=${least === undefined ? dice.pick(...values) : dice.pick(least, most)}`;
  });
  const lines = [
    'reset',
    `show ${name}`,
    ...ofDevice,
    ...(standard ? [] : [`set ${name} disabled;set ${name} enabled`]),
  ];
  if (!units) return dice.oneIn(3) ? ['do', dice.pick(...lines)] : ['terminal', dice.below(2), dice.below(6)];
  const unit = unitsOf(dice.type)[device.command?.drive ?? dice.unit() % units];
  if (dice.oneIn(3)) return ['attach', unit, dice.below(8), dice.oneIn(10)];
  const ofUnit = [
    `detach ${unit}`,
    ...(units > 1 ? [`detach ${unit};set ${unit} ${dice.pick('disabled', 'enabled')}`] : []),
    `set ${unit} locked`,
    `set ${unit} writeenabled`,
    `fault ${unit} ${dice.pick(...DRIVE_FAULTS)}`,
    `fault ${unit} ${dice.pick(...SECTOR_FAULTS)} ${dice.below(4)} 2`,
    ...Array(3).fill(`fault ${unit} none`),
    ...(driveTypes ? [`detach ${unit};set ${unit} ${dice.pick(...driveTypes).name}`] : []),
    ...(driveTypes ? [`set ${unit} ${dice.pick(...driveTypes).name}`] : []),
  ];
  return ['do', dice.pick(...lines, ...ofUnit)];
}

/** Mostly until just around an event, or for any time from a nanosecond to some minutes. */
const wait = (dice: Dice) =>
  dice.oneIn(2)
    ? ['events', 1 + dice.below(dice.pick(3, 6, 300)), dice.below(100)]
    : ['wait', dice.below(10 ** dice.pick(3, 4, 5, 6, 7, 7, 8, 8, 9, 11))];

/** A machine with that device in use. It is an 11/45 for an even seed, and otherwise an 11/70 with its map on. */
export class RandomUse extends MscpHost {
  /** What has been done, for a failure's message. */
  log: string[] = [];
  /** Writes to media that should not have been. */
  faults: string[] = [];
  /** Hears before time passes with no event. */
  beforeQuiet = (_until: number) => {};

  constructor(
    readonly type,
    seed: number,
  ) {
    super({ drives: 0, model: seed % 2 ? '11/70' : '11/45' });
    this.dice = new Dice(seed, type);
    this.device = this.machine.slot(type.name).device;
  }

  async prepare() {
    const { type, dice, bus, machine } = this;
    if (!type.standard) await this.do(`set ${type.name} enabled`);
    if (bus.addressWidth === 22) await this.do('set cpu 1m');
    for (let address = 0o20000; address < 0o100000; address += 2) this.poke(address, dice.word());
    for (const unit of unitsOf(type).slice(0, 2)) this.attach(unit, dice.below(8), false);
    if (machine.slot('rq').enabled) this.online();
    return this;
  }

  /** Chooses an action, as plain data, so that it can be done to a copy as well. */
  choose() {
    const { dice } = this;
    const rare = () => dice.pick(['grant'], ['grant'], ['map', dice.below(1000)]);
    // A transfer is short, so once a command has been given, time is often let pass just until it moves data.
    const activity = this.device.command?.activity;
    if (activity === 'transfer' && dice.oneIn(3)) return dice.pick(userAction, userAction, access)(dice, this);
    if (this.device.command && activity !== 'transfer' && dice.oneIn(2)) return ['events', 1, dice.below(100)];
    return dice.pick(command, command, command, wait, wait, wait, wait, access, userAction, rare)(dice, this);
  }

  async act([kind, ...values]) {
    const { bus } = this;
    const { clock, interrupts } = bus;
    this.log.push(`${clock.now} ${kind} ${JSON.stringify(values)}`);
    const actions = {
      command: (writes) => {
        for (const [name, value] of Object.entries(writes))
          bus.write(bus.registerNamed(name).address, value & 0o177777);
      },
      write: (address, value, lanes) => bus.write(address, value, lanes),
      read: (address) => bus.read(address),
      send: (opcode, fields) => this.send(opcode, fields),
      restart: () => this.online(),
      grant: () => interrupts.level > 0 && interrupts.grant(),
      map: (seed) => this.map(seed),
      attach: (unit, choice, readOnly) => this.attach(unit, choice, readOnly),
      terminal: (line, choice) => this.useTerminal(line, choice),
      wait: (time) => this.pass(clock.now + time, MOST_EVENTS),
      events: (count, percent) => {
        this.pass(clock.now + 10 * SECOND, count);
        if (clock.pendingCount > 0)
          this.pass(clock.now + Math.floor(((clock.nextEvent - clock.now) * percent) / 100), 1);
      },
      do: (lines) =>
        this.do(...lines.split(';')).catch((error) => {
          if (!(error instanceof InputError)) throw error;
        }),
    };
    await actions[kind](...values);
    bus.memory.catchUp();
  }

  /** Lets time pass until then, or until there have been so many events. */
  pass(end: number, events: number) {
    const { clock } = this.bus;
    for (let left = events; left > 0; left--) {
      const next = Math.min(clock.nextEvent, end);
      if (next < clock.now) throw new Error(`${clock.pendingTimers[0].name} is due in the past`);
      if (left > events - 8) this.beforeQuiet(next);
      clock.skipTo(next);
      clock.fireDue();
      if (next === end) return;
    }
  }

  /** The first page stays where it is, since the MSCP rings are there. Some of the others lead past the end of memory. */
  map(seed: number) {
    if (this.bus.addressWidth === 18) return;
    const random = new Random(seed);
    for (let page = 1; page < 31; page++) {
      this.bus.write(MAP_REGISTERS + 4 * page, random.below(0o200000));
      this.bus.write(MAP_REGISTERS + 4 * page + 2, 1 + random.below(17));
    }
    this.bus.write(MMR3, MAP_ENABLE);
  }

  attach(name: string, choice: number, readOnly: boolean) {
    const { medium: kind, driveTypes } = this.type;
    const unit = this.machine.unit(name);
    const types = unit.possibleTypes;
    const medium = driveTypes
      ? mediumOf(undefined, { size: capacity(types[choice % types.length]), readOnly })
      : streamOf(kind, tapeImage(...[80, 1, 513, 0, 3000, 0, 0].slice(0, choice)), readOnly);
    this.machine.attach(name, medium);
    const complain = (fault: string) => this.faults.push(`${name}: ${fault}`);
    const checkTape = () => kind === 'tape' && surveyOf(medium).flaw && complain(surveyOf(medium).flaw);
    medium.listener = {
      written(offset, bytes) {
        if (!(offset >= 0 && offset + bytes.length <= medium.base.size)) complain(`written at ${offset}`);
        if (unit.writeProtected || !unit.ready) complain('written while locked or not ready');
        checkTape();
      },
      resized: checkTape,
    };
  }

  useTerminal(line: number, choice: number) {
    const terminal = this.device.terminals?.[line];
    if (this.device === this.machine.console) this.device.type([choice]);
    else if (!terminal) return;
    else if (choice === 0) terminal.connected = !terminal.connected;
    else if (choice === 1) terminal.typeBreak();
    else terminal.type(Array(choice ** 3).fill(choice));
  }
}
