// A new buf for each piece, and every segment locked once, for the whole request.
import {
  B_BUSY,
  B_PHYS,
  B_WRITE,
  type BlockTools,
  Buf,
  type Direction,
  EFAULT,
  type Task,
  type Uio,
} from 'pdp11-lab/block';

function* transfer(tools: BlockTools, dev: number, rw: Direction, uio: Uio): Task<number> {
  const { uio_space: space, uio_iov: segments } = uio;
  for (const each of segments) if (!space.useracc(each.iov_base, each.iov_len, rw !== B_WRITE)) return EFAULT;
  const areas = segments.map(({ iov_base, iov_len }) => ({ at: space.vslock(iov_base, iov_len), left: iov_len }));
  let error = 0;
  while (uio.uio_resid > 0) {
    const area = areas.find(({ left }) => left > 0) as (typeof areas)[number];
    const b_blkno = Math.trunc(uio.uio_offset / tools.bsize);
    const bp = Object.assign(new Buf(), { b_dev: dev, b_blkno, b_addr: area.at, b_bcount: area.left });
    bp.b_flags = B_BUSY | B_PHYS | rw;
    tools.minphys(bp);
    tools.strategy(bp);
    error = yield* tools.biowait(bp);
    if (error) break;
    const moved = bp.b_bcount - bp.b_resid;
    area.at += moved;
    area.left -= moved;
    uio.uio_offset += moved;
    uio.uio_resid -= moved;
    if (bp.b_resid) break;
  }
  for (const each of segments) space.vsunlock(each.iov_base, each.iov_len);
  return error;
}

export default {
  blockLayers: [{ name: 'mine', attach: (tools: BlockTools) => ({ physio: transfer.bind(null, tools) }) }],
};
