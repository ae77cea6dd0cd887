// A driver for the RK11 that lets reads go before writes. It gives up at the first error.
import { B_ERROR, B_READ, minor } from 'pdp11-lab/block';

const [RKCS, RKWC, RKBA, RKDA] = [0o777404, 0o777406, 0o777410, 0o777412];
const [GO, WRITE, READ, IDE, ERR] = [0o1, 0o2, 0o4, 0o100, 0o100000];

function attach({ read, write, splbio, splx, biodone }) {
  const waiting = [];
  let active;

  function start() {
    if (active || waiting.length === 0) return;
    const firstRead = waiting.findIndex((bp) => bp.b_flags & B_READ);
    [active] = waiting.splice(Math.max(0, firstRead), 1);
    const { b_dev, b_blkno, b_addr, b_bcount, b_flags } = active;
    write(RKDA, (minor(b_dev) << 13) | (Math.floor(b_blkno / 12) << 4) | (b_blkno % 12));
    write(RKBA, b_addr);
    write(RKWC, -b_bcount / 2);
    write(RKCS, ((b_addr >> 16) << 4) | IDE | (b_flags & B_READ ? READ : WRITE) | GO);
  }
  function strategy(bp) {
    const level = splbio();
    waiting.push(bp);
    start();
    splx(level);
  }
  function interrupt() {
    const bp = active;
    active = undefined;
    if (read(RKCS) & ERR) {
      bp.b_flags |= B_ERROR;
      write(RKCS, GO); // Function 0 resets the controller.
    }
    biodone(bp);
    start();
  }
  return { strategy, interrupt };
}

export default { drivers: [{ name: 'reads-first', attach }] };
