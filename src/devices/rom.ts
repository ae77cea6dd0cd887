import { wordAt } from '../common/words.ts';
import type { Device } from '../unibus/registers.ts';

/** Read-only words in the I/O page, from an 18-bit address on. A write times out. */
export function rom(address: number, bytes: Uint8Array): Device {
  return {
    registers: Array.from({ length: Math.ceil(bytes.length / 2) }, (_, index) => {
      const word = wordAt(bytes, 2 * index);
      return { address: address + 2 * index, peek: () => word, refusesWrites: true };
    }),
    init: () => undefined,
  };
}
