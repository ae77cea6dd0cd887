// A machine in this process, driven as the monitor drives it.
import { BLOCK_BYTES } from '../../src/common/bytes.ts';
import { InputError } from '../../src/common/errors.ts';
import { Pack } from '../../src/devices/pack.ts';
import { PACK_BYTES } from '../../src/formats/pack-image.ts';
import { assemble } from '../../src/isa/assemble.ts';
import { Machine } from '../../src/machine/machine.ts';
import { asLiteral } from '../../src/monitor/command-line.ts';
import { Monitor } from '../../src/monitor/monitor.ts';
import { namedPlace } from '../../src/monitor/places.ts';
import { MILLISECOND, SECOND } from '../../src/unibus/clock.ts';
import type { TraceEvent } from '../../src/unibus/trace.ts';

export const ORIGIN = 0o1000;
/** A guest that has not answered in this much emulated time never will. */
const PATIENCE = 3600 * SECOND;

/** Word 0 of each block is the block's number, and the others count up from it. */
export function numberedPack(options = {}) {
  const words = Uint16Array.from({ length: PACK_BYTES / 2 }, (_, index) => {
    const perBlock = BLOCK_BYTES / 2;
    return Math.floor(index / perBlock) + (index % perBlock);
  });
  return new Pack(new Uint8Array(words.buffer), options);
}

export class Rig {
  machine = new Machine();
  cpu = this.machine.cpu;
  bus = this.machine.bus;
  printed = '';
  files = new Map<string, Uint8Array>();
  private waitingSince = 0;

  private noFile = (path: string): never => {
    throw new InputError(`${path}: no such file`);
  };

  monitor = new Monitor(this.machine, {
    keyboard: false,
    wall: {
      now: () => performance.now(),
      sleep: async () => {
        if (this.bus.clock.now - this.waitingSince > PATIENCE) throw new Error(`no answer after: ${this.printed}`);
      },
    },
    printByte: (byte) => (this.printed += String.fromCharCode(byte)),
    print: (text) => (this.printed += text),
    notice: (text) => (this.printed += `${text}\n`),
    readBytes: (path) => this.files.get(path) ?? this.noFile(path),
    openOutput: (name) => ({ name, write: (bytes) => void this.files.set(name, bytes), close: () => {} }),
    readText: this.noFile,
    openPack: this.noFile,
  });

  constructor(model = '11/45') {
    this.machine.setModel(model);
  }

  /** Runs monitor commands, and gives what they printed. */
  async do(...commands: string[]) {
    const before = this.printed.length;
    for (const command of commands) {
      this.waitingSince = this.bus.clock.now;
      await this.monitor.execute(command);
    }
    return this.printed.slice(before);
  }

  /** Types at the guest, and gives what it printed up to `until`. */
  async type(keys: string, until = '# ') {
    return (await this.do(`send ${asLiteral(keys)}`, `go until ${asLiteral(until)}`)).replaceAll('\r', '');
  }

  /** Collects the trace from now on. */
  record() {
    const events: TraceEvent[] = [];
    this.bus.trace.listen((event) => events.push(event));
    return events;
  }

  /** Loads a program at 1000 with the stack below it. Every vector leads to a HALT in its own second word. */
  load(source: string) {
    for (let vector = 4; vector < 0o300; vector += 4) this.poke(vector, vector + 2, 0);
    const program = assemble(source.replaceAll(' | ', '\n'), { origin: ORIGIN });
    this.machine.load({ segments: program.segments, start: ORIGIN });
    this.cpu.r[6] = ORIGIN;
    return Object.fromEntries(program.symbols.map(({ name, value }) => [name, value]));
  }

  /** Runs a program, whose lines may be joined with ` | `, to a HALT. */
  run(source: string) {
    const symbols = this.load(`${source}\nhalt`);
    const end = this.machine.run(this.bus.clock.now + 10 * SECOND);
    if (end !== 'halt') throw new Error(`the program ended with ${end}`);
    return symbols;
  }

  /** The vector whose HALT stopped the program; 0 if it was one of the program's own. */
  get trapped() {
    return this.cpu.r[7] < 0o400 ? this.cpu.r[7] - 4 : 0;
  }

  /** Lets devices work while the processor stands still. */
  wait(milliseconds: number) {
    const { clock } = this.bus;
    clock.skipTo(clock.now + milliseconds * MILLISECOND);
    clock.fireDue();
  }

  get(place: string) {
    return namedPlace(this.machine, place).get();
  }

  set(places: Record<string, number>) {
    for (const [place, value] of Object.entries(places))
      namedPlace(this.machine, place).set(value & 0o177777, 0o177777);
  }

  word(address: number) {
    return this.bus.memory.readWord(address);
  }

  poke(address: number, ...words: number[]) {
    for (const [index, word] of words.entries()) this.bus.memory.writeWord(address + 2 * index, word);
  }
}

export const ofType = <Type extends TraceEvent['type']>(events: TraceEvent[], type: Type) =>
  events.filter((event): event is Extract<TraceEvent, { type: Type }> => event.type === type);
