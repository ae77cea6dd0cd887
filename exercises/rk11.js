// Write the RK11's strategy and interrupt routines: a disk driver, which works the controller's registers.
//
// strategy(bp) is given a request, and returns without waiting. interrupt() is called when the controller has finished
// a command. Neither may sleep. The controller does one thing at a time, so requests must wait in a queue, in any order
// that you like. Call biodone(bp) once for each, when it is over, and do not touch the buf afterwards.
//   - Refuse a request, with B_ERROR, if its drive is not 0 to 7, if any of it lies outside the pack, or if its address
//     or its count is odd. One for 0 bytes is over at once, with no error.
//   - Try a request that fails again. Give up, with B_ERROR, once it has had ten tries.
//   - The interrupt may come between any two statements of strategy, unless splbio holds it off.
//
// The request:
//   minor(bp.b_dev)   the drive               bp.b_addr     the address in memory, of 18 bits
//   bp.b_blkno        the first block         bp.b_bcount   the bytes to move, which may be many blocks
//   bp.b_flags        has B_READ for a read, and not for a write. Add B_ERROR here, and leave the other flags
//
// A pack has 4872 blocks of 512 bytes: 203 cylinders, of 2 surfaces, of 12 sectors. Blocks are numbered round a track,
// then round the other surface, and then on the next cylinder. A transfer seeks by itself, and may cross tracks.
//
// The registers have 16 bits. Load the first three, and then RKCS. Leave all alone while the controller is busy.
//   RKDA   the disk address: the drive in bits 15-13, the cylinder in 12-5, the surface in 4, the sector in 3-0
//   RKBA   the low 16 bits of the memory address
//   RKWC   minus the number of 2-byte words to move; 0 stands for 65,536
//   RKCS   to write: a function, with GO to start it, IDE for an interrupt at its end, and in bits 5-4 the top two bits
//          of the memory address. To read: RDY unless the controller is busy, and ERR if the command has failed
//   RKER   which error it was
// RKDA, RKBA and RKWC count up as the data moves. Most errors stay until RESET | GO is written to RKCS. That takes no
// time, gives no interrupt, and clears every register.
//
// The tools, as in tools.read(RKCS):
//   read(address)          reads a register
//   write(address, word)   writes the low 16 bits of a number to one
//   biodone(bp)            ends a request, and wakes the process that waits for it
//   splbio()               holds the interrupt off, and returns the old priority
//   splx(level)            puts the old priority back
//   print(text)            prints on the console
//
// To check it:              pdp11-lab exercise rk11 --check FILE
// To run programs on it:    pdp11-lab boot --module FILE --driver mine

import { B_ERROR, B_READ, minor } from 'pdp11-lab/block';

const RKER = 0o777402;
const RKCS = 0o777404;
const RKWC = 0o777406;
const RKBA = 0o777410;
const RKDA = 0o777412;

// The bits of RKCS, and three of its functions.
const GO = 0o1;
const IDE = 0o100;
const RDY = 0o200;
const ERR = 0o100000;
const RESET = 0o0;
const WRITE = 0o2;
const READ = 0o4;

function attach(tools) {
  // This starts a read from the first track of drive 0, and no more.
  function strategy(bp) {
    tools.write(RKDA, bp.b_blkno);
    tools.write(RKBA, bp.b_addr);
    tools.write(RKWC, -bp.b_bcount / 2);
    tools.write(RKCS, READ | IDE | GO);
  }

  function interrupt() {}

  return { strategy, interrupt };
}

export default { drivers: [{ name: 'mine', attach }] };
