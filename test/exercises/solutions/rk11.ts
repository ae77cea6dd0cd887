// Serves the lowest block first, seeks before it transfers, and moves one block with each command.
import { B_READ, BSIZE, type Buf, EIO, fail, minor } from 'pdp11-lab/block';

enum Register {
  RKER = 0o177402,
  RKCS = 0o177404,
  RKWC = 0o177406,
  RKBA = 0o177410,
  RKDA = 0o177412,
}
const [GO, WRITE, READ, SEEK, IDE, SCP] = [0o1, 0o2, 0o4, 0o10, 0o100, 0o20000];

interface Job {
  readonly bp: Buf;
  done: number;
  tries: number;
  seeking: boolean;
}

function attach(tools) {
  const waiting: Buf[] = [];
  let job: Job | undefined;

  const command = ({ bp, done, seeking }: Job): void => {
    const block = bp.b_blkno + done / BSIZE;
    const address = bp.b_addr + done;
    const [cylinder, surface, sector] = [Math.floor(block / 24), Math.floor(block / 12) % 2, block % 12];
    tools.write(Register.RKWC, 0o200000 - Math.min(BSIZE, bp.b_bcount - done) / 2);
    tools.write(Register.RKBA, address % 0o200000);
    tools.write(Register.RKDA, minor(bp.b_dev) * 0o20000 + cylinder * 0o40 + surface * 0o20 + sector);
    const transfer = bp.b_flags & B_READ ? READ : WRITE;
    tools.write(Register.RKCS, ((address >> 12) & 0o60) + (seeking ? SEEK : transfer) + IDE + GO);
  };
  const next = (): void => {
    const bp = waiting.sort((a, b) => a.b_blkno - b.b_blkno).shift();
    job = bp && { bp, done: 0, tries: 0, seeking: true };
    if (job) command(job);
  };

  return {
    strategy(bp: Buf): void {
      const last = bp.b_blkno + Math.ceil(bp.b_bcount / BSIZE);
      const bad = bp.b_addr % 2 || bp.b_bcount % 2 || minor(bp.b_dev) >= 8 || bp.b_blkno < 0 || last > 4872;
      if (bad) fail(bp, EIO);
      if (bad || !bp.b_bcount) tools.biodone(bp);
      else {
        const level = tools.splbio();
        waiting.push(bp);
        if (!job) next();
        tools.splx(level);
      }
    },
    interrupt(): void {
      if (!job) return;
      const error = tools.read(Register.RKER);
      if (error) {
        tools.print(`rk: error ${error.toString(8)}\n`);
        tools.write(Register.RKCS, GO);
        job.tries++;
      } else if (!job.seeking) job.done += BSIZE;
      // A seek interrupts twice: when the drive has taken it, and with SCP when the arm is there.
      else if (!(tools.read(Register.RKCS) & SCP)) return;
      job.seeking = false;
      if (job.tries > 10) fail(job.bp, EIO);
      if (job.tries <= 10 && job.done < job.bp.b_bcount) command(job);
      else {
        const { bp } = job;
        next();
        tools.biodone(bp);
      }
    },
  };
}

export default { drivers: [{ name: 'mine', attach }] };
