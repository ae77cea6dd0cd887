// One queue, first come first served. The request at its head is the one that the controller has.
import { B_ERROR, B_READ, minor } from 'pdp11-lab/block';

const [RKCS, RKWC, RKBA, RKDA] = [0o777404, 0o777406, 0o777410, 0o777412];
const [GO, IDE, ERR] = [0o1, 0o100, 0o100000];
const [RESET, WRITE, READ] = [0o0, 0o2, 0o4];
const BLOCKS = 4872;

function attach({ read, write, biodone, splbio, splx }) {
  const queue = [];
  let failures = 0;

  function start() {
    const [bp] = queue;
    const track = Math.floor(bp.b_blkno / 12);
    const extension = (bp.b_addr >> 16) << 4;
    write(RKDA, (minor(bp.b_dev) << 13) | (track << 4) | (bp.b_blkno % 12));
    write(RKBA, bp.b_addr);
    write(RKWC, -(bp.b_bcount >> 1));
    write(RKCS, (bp.b_flags & B_READ ? READ : WRITE) | extension | IDE | GO);
  }

  function strategy(bp) {
    const outside = bp.b_blkno < 0 || bp.b_blkno + bp.b_bcount / 512 > BLOCKS;
    const odd = (bp.b_addr | bp.b_bcount) & 1;
    if (outside || odd || minor(bp.b_dev) > 7) bp.b_flags |= B_ERROR;
    if (bp.b_flags & B_ERROR || bp.b_bcount === 0) return biodone(bp);
    const level = splbio();
    queue.push(bp);
    if (queue.length === 1) start();
    splx(level);
  }

  function interrupt() {
    if (read(RKCS) & ERR) {
      write(RKCS, RESET | GO);
      if (++failures < 10) return start();
      queue[0].b_flags |= B_ERROR;
    }
    failures = 0;
    biodone(queue.shift());
    if (queue.length > 0) start();
  }

  return { strategy, interrupt };
}

export default { drivers: [{ name: 'mine', attach }] };
