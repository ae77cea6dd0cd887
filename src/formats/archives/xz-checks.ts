// The checks that an xz stream may have for its blocks, by hash-wasm.
import crc32 from 'virtual:decoder/crc32';
import crc64 from 'virtual:decoder/crc64';
import sha256 from 'virtual:decoder/sha256';
import { Library } from './library.ts';

export interface Hash {
  begin(): void;
  add(bytes: Uint8Array): void;
  /** As xz stores it. */
  end(): Uint8Array;
}

interface Check {
  readonly binary: () => string;
  readonly bytes: number;
  /** A CRC's polynomial, with its low half first; or the length of the hash. */
  readonly parameter: readonly number[];
}

/** By their numbers in a stream's header. */
const CHECKS: Readonly<Record<number, Check>> = {
  1: { binary: crc32, bytes: 4, parameter: [0xedb88320] },
  4: { binary: crc64, bytes: 8, parameter: [0xd7870f42, 0xc96c5795] },
  10: { binary: sha256, bytes: 32, parameter: [256] },
};
const BUFFER_BYTES = 16 * 1024;

/** Undefined for a stream that has no check, or an unknown one. */
export function hashFor(check: number): Hash | undefined {
  if (!CHECKS[check]) return undefined;
  const { binary, bytes: length, parameter } = CHECKS[check];
  const library = new Library(binary);
  const { Hash_GetBuffer, Hash_Init, Hash_Update, Hash_Final } = library.call;
  const buffer = library.bytes(Hash_GetBuffer(), BUFFER_BYTES);
  return {
    begin() {
      library.longs(buffer.byteOffset, parameter.length).set(parameter);
      Hash_Init(parameter[0]);
    },
    add(bytes) {
      for (let at = 0; at < bytes.length; at += BUFFER_BYTES) {
        buffer.set(bytes.subarray(at, at + BUFFER_BYTES));
        Hash_Update(Math.min(BUFFER_BYTES, bytes.length - at));
      }
    },
    end() {
      Hash_Final();
      const digest = buffer.slice(0, length);
      return binary === sha256 ? digest : digest.reverse();
    },
  };
}
