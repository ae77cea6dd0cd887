// An MSCP driver outside the machine: it works the UDA50's registers and rings while the processor stands still.
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { RA81 } from '../../src/devices/uda/drives.ts';
import { MILLISECOND } from '../../src/unibus/clock.ts';
import { numberedPack, Rig } from './rig.ts';

export const [UDAIP, UDASA] = [0o772150, 0o772152];
export const [OWN, FLAG] = [0o100000, 0o040000];
export const RINGS = 0o2004;
export const BUFFER = 0o20000;
export const Op = {
  abort: 1,
  commandStatus: 2,
  unitStatus: 3,
  setController: 4,
  available: 8,
  online: 9,
  setUnit: 10,
  accessPaths: 11,
  access: 16,
  erase: 18,
  flush: 19,
  replace: 20,
  compare: 32,
  read: 33,
  write: 34,
};
const [RESPONSES, COMMANDS] = [0o4004, 0o10004];
const halves = (value: number) => [value & 0o177777, value >>> 16];

export class MscpHost extends Rig {
  events = this.record();
  uda = this.machine.slot('rq').device;
  size = 0;
  sent = 0;
  taken = 0;

  /** With `drives` packs of that type. */
  constructor({ type = RA81, drives = 1, model = '11/45' } = {}) {
    super(model);
    for (let unit = 0; unit < drives; unit++) this.machine.attach(`rq${unit}`, numberedPack({ size: capacity(type) }));
  }

  get sa() {
    return this.bus.read(UDASA);
  }

  get milliseconds() {
    return this.bus.clock.now / MILLISECOND;
  }

  /** Answers one step, and gives SA once the port has had time. */
  step(word: number, register = UDASA) {
    this.bus.write(register, word);
    this.wait(5);
    return this.sa;
  }

  /** Takes the port through its steps, with rings of 2 ** `power` descriptors and vector 154. */
  start(power = 4) {
    Object.assign(this, { size: 1 << power, sent: 0, taken: 0 });
    this.step(0, UDAIP);
    for (const word of [0o100000 | (power << 11) | (power << 8) | 0o33, RINGS, 0, 1]) this.step(word);
    for (let index = 0; index < this.size; index++) this.poke(RINGS + 4 * index, RESPONSES + 64 * index, OWN | FLAG);
    return this;
  }

  /** Starts the port, and brings each drive that has a pack online. */
  online() {
    this.start();
    for (const { medium, number } of this.uda.drives) if (medium) this.ask(Op.online, { unit: number });
    return this;
  }

  /** Gives the command's reference number. `bytes` is also the field of any other command that lies in its place. */
  send(
    opcode: number,
    { unit = 0, modifiers = 0, bytes = 0, buffer = BUFFER, block = 0, envelope = 0, flag = 0 } = {},
  ) {
    const index = this.sent++ % this.size;
    const packet = COMMANDS + 64 * index;
    const header = [...halves(this.sent), unit, 0, opcode, modifiers];
    this.poke(packet - 4, 48, envelope, ...header, ...halves(bytes), ...halves(buffer), 0, 0, 0, 0, ...halves(block));
    this.poke(RINGS + 4 * (this.size + index), packet, OWN | flag);
    this.bus.read(UDAIP);
    return this.sent;
  }

  /** Waits for the next response. Undefined if the port has nothing more to do. */
  receive() {
    const index = this.taken % this.size;
    const { clock } = this.bus;
    while (this.word(RINGS + 4 * index + 2) & OWN) {
      if (!this.uda.busy) return undefined;
      clock.skipTo(clock.nextEvent);
      clock.fireDue();
    }
    this.taken++;
    this.poke(RINGS + 4 * index + 2, OWN | FLAG);
    const packet = RESPONSES + 64 * index;
    const words = Array.from({ length: this.word(packet - 4) / 2 }, (_, word) => this.word(packet + 2 * word));
    const long = (offset: number) => words[offset / 2] + 65536 * words[offset / 2 + 1];
    const [reference, , unit, , endCode, status] = words;
    return {
      words,
      long,
      reference,
      unit,
      endCode,
      status,
      credits: this.word(packet - 2) & 15,
      at: this.milliseconds,
    };
  }

  receiveAll() {
    const responses = [];
    for (let response = this.receive(); response; response = this.receive()) responses.push(response);
    return responses;
  }

  ask(opcode: number, fields = {}) {
    this.send(opcode, fields);
    return this.receive();
  }

  read(block: number, fields = {}) {
    return this.ask(Op.read, { bytes: 512, block, ...fields });
  }
}
