import { B_READ, BlockLayer, BSIZE, bytesWithin, EIO, fail, RawIo, Simulation } from '../../src/block/index.ts';

export const BLOCKS = 100;
export const USER_MEMORY = 0o400000;

/** The block layer over a disk that takes 10 units a transfer, one at a time. Each block is filled with its number. */
export class Fixture {
  system = new Simulation();
  bio: BlockLayer;
  raw: RawIo;
  space = this.system.userSpace(USER_MEMORY, 0o200000);
  disk = Uint8Array.from({ length: BLOCKS * BSIZE }, (_, index) => index / BSIZE);
  /** A copy of each buf as strategy saw it. */
  requests = [];
  bad = new Set<number>();
  private freeAt = 0;

  constructor(options = {}) {
    this.bio = new BlockLayer(this.system, options);
    this.raw = new RawIo(this.bio);
    this.bio.bdevsw[0] = this.bio.bdevsw[1] = { strategy: this.strategy };
  }

  strategy = (bp) => {
    const { b_flags, b_blkno, b_lblkno, b_bcount, b_dev, b_addr, b_proc } = bp;
    this.requests.push({ b_flags, b_blkno, b_lblkno, b_bcount, b_dev, b_addr, b_proc });
    const bytes = bytesWithin(bp, BLOCKS);
    if (bytes === 0) return this.bio.biodone(bp);
    this.freeAt = Math.max(this.freeAt, this.system.now) + 10;
    this.system.after(this.freeAt - this.system.now, () => {
      const stored = this.disk.subarray(b_blkno * BSIZE).subarray(0, bytes);
      const memory = this.system.memory.bytes.subarray(b_addr).subarray(0, bytes);
      if (this.bad.has(b_blkno)) fail(bp, EIO);
      else if (b_flags & B_READ) memory.set(stored);
      else stored.set(memory);
      this.bio.biodone(bp);
    });
  };

  /** Such as "r5 r6 w2". */
  get traffic() {
    return this.requests.map(({ b_flags, b_blkno }) => (b_flags & B_READ ? 'r' : 'w') + b_blkno).join(' ');
  }

  /** Runs the bodies as processes, to the end. Gives what the first returned. */
  run(...bodies) {
    let result: unknown;
    for (const [index, body] of bodies.entries()) {
      const fixture = this;
      this.system.spawn(`p${index + 1}`, function* () {
        const value = yield* body(fixture);
        if (index === 0) result = value;
      });
    }
    this.system.run();
    return result;
  }

  /** Reads blocks of device 0 and gives them straight back. */
  *touch(...blocks: number[]) {
    for (const block of blocks) this.bio.brelse(yield* this.bio.bread(0, block));
  }

  *dirty(block: number, value = 0xee) {
    const bp = yield* this.bio.getblk(0, block);
    bp.b_data.fill(value);
    this.bio.bdwrite(bp);
  }
}

export function run(options, ...bodies) {
  const fixture = new Fixture(options);
  const result = fixture.run(...bodies);
  return Object.assign(fixture, { result });
}
