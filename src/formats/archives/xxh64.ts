// XXH64 with a seed of zero, which is zstd's checksum, for a host that has no WebAssembly.

const [P1, P2, P3, P4, P5] = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
];
const MASK = 2n ** 64n - 1n;
/** A stripe has eight bytes for each of the four lanes. */
const STRIPE_BYTES = 32;

const rotated = (value: bigint, bits: bigint): bigint => ((value << bits) & MASK) | (value >> (64n - bits));
const round = (lane: bigint, input: bigint): bigint => (rotated((lane + input * P2) & MASK, 31n) * P1) & MASK;

export class Xxh64 {
  private readonly lanes = [(P1 + P2) & MASK, P2, 0n, -P1 & MASK];
  private length = 0;
  /** What has come since the last whole stripe. */
  private rest = new Uint8Array();

  add(more: Uint8Array): void {
    const { lanes, rest } = this;
    const bytes = new Uint8Array(rest.length + more.length);
    bytes.set(rest);
    bytes.set(more, rest.length);
    const view = new DataView(bytes.buffer);
    const whole = bytes.length - (bytes.length % STRIPE_BYTES);
    for (let at = 0; at < whole; at += 8)
      lanes[(at >> 3) & 3] = round(lanes[(at >> 3) & 3], view.getBigUint64(at, true));
    this.rest = bytes.slice(whole);
    this.length += more.length;
  }

  digest(): bigint {
    const { lanes, length, rest } = this;
    let hash = P5;
    if (length >= STRIPE_BYTES) {
      hash = [1n, 7n, 12n, 18n].reduce((sum, bits, lane) => sum + rotated(lanes[lane], bits), 0n);
      for (const lane of lanes) hash = (hash ^ round(0n, lane)) * P1 + P4;
    }
    hash += BigInt(length);
    const view = new DataView(rest.buffer);
    const mixed = (input: bigint, bits: bigint): bigint => rotated((hash ^ input) & MASK, bits);
    let at = 0;
    for (; at + 8 <= rest.length; at += 8) hash = mixed(round(0n, view.getBigUint64(at, true)), 27n) * P1 + P4;
    for (; at + 4 <= rest.length; at += 4) hash = mixed(BigInt(view.getUint32(at, true)) * P1, 23n) * P2 + P3;
    for (; at < rest.length; at++) hash = mixed(BigInt(rest[at]) * P5, 11n) * P1;
    hash &= MASK;
    hash = ((hash ^ (hash >> 33n)) * P2) & MASK;
    hash = ((hash ^ (hash >> 29n)) * P3) & MASK;
    return hash ^ (hash >> 32n);
  }
}
