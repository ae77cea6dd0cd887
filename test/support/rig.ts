// A machine in this process, driven as the monitor drives it.

import { BLOCK_BYTES } from '../../src/common/bytes.ts';
import { InputError } from '../../src/common/errors.ts';
import { PACK_BYTES } from '../../src/formats/pack-image.ts';
import { decodeText } from '../../src/formats/text.ts';
import { assemble } from '../../src/isa/assemble.ts';
import { Medium } from '../../src/media/medium.ts';
import { loadModule } from '../../src/modules/module.ts';
import { asLiteral } from '../../src/monitor/command-line.ts';
import { Monitor } from '../../src/monitor/monitor.ts';
import { namedPlace } from '../../src/session/places.ts';
import { Session } from '../../src/session/session.ts';
import { MILLISECOND, SECOND } from '../../src/unibus/clock.ts';
import type { TraceEvent } from '../../src/unibus/trace.ts';

export const ORIGIN = 0o1000;
/** A guest that has not answered in this much emulated time never will. */
const PATIENCE = 3600 * SECOND;

/** Word 0 of each block is the block's number, and the others count up from it. */
export function numberedPack(options = {}) {
  const size = options.size ?? PACK_BYTES;
  const subarray = (start: number, end: number) => {
    const bytes = new Uint8Array(Math.min(end, size) - start);
    for (let at = start; at < start + bytes.length; at++)
      bytes[at - start] = (Math.floor(at / BLOCK_BYTES) + ((at % BLOCK_BYTES) >> 1)) >> (8 * (at & 1));
    return bytes;
  };
  return mediumOf({ length: size, subarray }, options);
}

/** A pack of an RK05's size, or of `size`, with the image on it. */
export const mediumOf = (image = new Uint8Array(), { name = 'pack', readOnly = false, size = PACK_BYTES } = {}) =>
  new Medium({ base: { name, size, readOnly, image } });

export class Rig {
  printed = '';
  files = new Map<string, Uint8Array>();
  private waitingSince = 0;

  private noFile = (path: string): never => {
    throw new InputError(`${path}: no such file`);
  };

  session = new Session(
    { kernel: 'native', keyDelay: 0 },
    {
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
      openOutput: (name) => ({ name, write: (bytes) => void this.files.set(name, bytes), close: () => {} }),
    },
  );
  monitor = new Monitor(this.session, {
    readBytes: (path) => this.files.get(path) ?? this.noFile(path),
    readText: this.noFile,
    openPack: this.noFile,
    loadModule: async (name) => {
      const source = decodeText(this.files.get(name) ?? this.noFile(name));
      const { compileModule } = await import('../../src/modules/compile.ts');
      return loadModule(compileModule({ name, source }), (text) => (this.printed += `${text}\n`));
    },
  });
  machine = this.session.machine;
  cpu = this.machine.cpu;
  bus = this.machine.bus;

  constructor(model = '11/45') {
    this.session.configure({ model });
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
    this.session.type(keys);
    return (await this.do(`go until ${asLiteral(until)}`)).replaceAll('\r', '');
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
    return this.session.examine(place);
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
