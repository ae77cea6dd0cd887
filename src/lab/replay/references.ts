// A list of block references, held in typed arrays because there may be millions.
import { InputError } from '../../common/errors.ts';

const MOST_REFERENCES = 20_000_000;
const MOST_DEVICES = 255;
export const LAST_BLOCK = 0xffff_ffff;

/** The arrays all have one element for each reference. */
export interface References {
  /** In blocks of 512 bytes. */
  readonly blocks: Uint32Array;
  /** Devices are numbered from 0, in the order in which they first appear. */
  readonly devices: Uint8Array;
  /** 1 for a write. */
  readonly writes: Uint8Array;
  /** When each is due, in milliseconds, if the file says. */
  readonly times: Float64Array | undefined;
}

const FIRST_ROOM = 1024;

function grown<Items extends Uint8Array | Uint32Array | Float64Array>(items: Items, length: number): Items {
  const larger = new (items.constructor as new (length: number) => Items)(length);
  larger.set(items);
  return larger;
}

export class ReferenceList {
  count = 0;
  private blocks = new Uint32Array(FIRST_ROOM);
  private devices = new Uint8Array(FIRST_ROOM);
  private writes = new Uint8Array(FIRST_ROOM);
  private times: Float64Array | undefined = undefined;
  private readonly deviceNumbers = new Map<string | number, number>();

  add(device: string | number, block: number, write: boolean, ms?: number): void {
    const { count, deviceNumbers } = this;
    if (count === MOST_REFERENCES) throw new InputError(`there may be ${MOST_REFERENCES} references at most`);
    if (count === this.blocks.length) this.grow(Math.min(MOST_REFERENCES, Math.ceil(1.5 * count)));
    if (!deviceNumbers.has(device)) deviceNumbers.set(device, deviceNumbers.size);
    if (deviceNumbers.size > MOST_DEVICES) throw new InputError(`there may be ${MOST_DEVICES} devices at most`);
    this.blocks[count] = block;
    this.devices[count] = deviceNumbers.get(device) ?? 0;
    this.writes[count] = write ? 1 : 0;
    if (ms !== undefined) {
      this.times ??= new Float64Array(this.blocks.length).fill(Number.NaN, 0, count);
    }
    if (this.times) this.times[count] = ms ?? Number.NaN;
    this.count++;
  }

  /** Where threads can share memory, the arrays are shared, so that sending them to a thread copies nothing. */
  finish(): References {
    const Memory = globalThis.SharedArrayBuffer ?? ArrayBuffer;
    const cut = <Items extends Uint8Array | Uint32Array | Float64Array>(items: Items): Items => {
      const Kind = items.constructor as new (memory: ArrayBufferLike) => Items;
      const copy = new Kind(new Memory(this.count * items.BYTES_PER_ELEMENT));
      copy.set(items.subarray(0, this.count));
      return copy;
    };
    const { blocks, devices, writes, times } = this;
    return { blocks: cut(blocks), devices: cut(devices), writes: cut(writes), times: times && cut(times) };
  }

  private grow(length: number): void {
    this.blocks = grown(this.blocks, length);
    this.devices = grown(this.devices, length);
    this.writes = grown(this.writes, length);
    this.times &&= grown(this.times, length);
  }
}
