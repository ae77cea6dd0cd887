// A small driver for unit 0 of each disk or tape controller, in assembly. The tests that run over every controller, and
// tools/kill-test.ts, are programs that call these. A new controller needs only a row here.
//
//   setup     makes the unit ready
//   read      begins a transfer of `words` words at `buffer`; on a disk, from `cyl`, `head` and `sector` on
//   write     the same
//   await     waits for it to end, and goes to `failed`, which halts, if it had an error
//   home      lets the program come back to the data that it began with: a tape is rewound
//
// Each may change R0 to R3.
import type { DriveType } from '../../src/devices/disk/drive-type.ts';
import { RF_DRIVE_TYPES } from '../../src/devices/rf/drives.ts';
import { RP_DRIVE_TYPES } from '../../src/devices/rh/drives.ts';
import { RK05 } from '../../src/devices/rk/rk05.ts';
import { RL_DRIVE_TYPES } from '../../src/devices/rl/drives.ts';
import { RP11_DRIVE_TYPES } from '../../src/devices/rp11/drives.ts';
import { RA_DRIVE_TYPES } from '../../src/devices/uda/drives.ts';

export interface Driver {
  readonly device: string;
  /** None for a tape. */
  readonly types: readonly DriveType[];
  /** What `read` and `write` put in R0 before they go to `start`. */
  readonly functions: readonly [read: number, write: number];
  /** It defines `setup`, `start`, `await` and `home`, and may use HEADS and SECTORS. */
  readonly code: string;
}

const polling = (status: string, errors = '100000'): string =>
  `await: tstb @#${status} | bpl await | bit #${errors}, @#${status} | beq 1$ | jmp failed | 1$: rts pc`;

const counting = (count: string, address: string): string =>
  `mov words, r1 | neg r1 | mov r1, @#${count} | mov buffer, @#${address}`;

export const DRIVERS: readonly Driver[] = [
  {
    device: 'rk',
    types: [RK05],
    functions: [0o5, 0o3],
    code: `start: mov cyl, r1 | asl r1 | add head, r1 | ash #4, r1 | add sector, r1 | mov r1, @#177412
      ${counting('177406', '177410')} | mov r0, @#177404
      setup: | home: rts pc
      ${polling('177404')}`,
  },
  {
    device: 'rl',
    types: RL_DRIVE_TYPES,
    functions: [0o14, 0o12],
    code: `setup: mov #13, @#174404 | mov #4, @#174400 | br await
      start: mov #5, r2 | mov cyl, r1 | sub armat, r1 | bne 1$ | cmp head, side | beq 3$
      1$: tst r1 | bpl 2$ | neg r1 | mov #1, r2
      2$: ash #3, r1 | add head, r1 | ash #4, r1 | add r2, r1 | mov r1, @#174404 | mov #6, @#174400 | jsr pc, await
      3$: mov cyl, armat | mov head, side
      mov cyl, r1 | asl r1 | add head, r1 | ash #6, r1 | add sector, r1 | mov r1, @#174404
      ${counting('174406', '174402')} | mov r0, @#174400
      home: rts pc
      ${polling('174400')}
      armat: .word 0 | side: .word 0`,
  },
  {
    device: 'rp',
    types: RP_DRIVE_TYPES,
    functions: [0o71, 0o61],
    code: `setup: mov #21, @#176700 | mov #10000, @#176732 | rts pc
      start: mov cyl, @#176734 | mov head, r1 | swab r1 | add sector, r1 | mov r1, @#176706
      ${counting('176702', '176704')} | mov r0, @#176700
      home: rts pc
      ${polling('176700', '40000')}`,
  },
  {
    device: 'rr',
    types: RP11_DRIVE_TYPES,
    functions: [0o5, 0o3],
    code: `start: mov cyl, @#176722 | mov head, r1 | swab r1 | add sector, r1 | mov r1, @#176724
      ${counting('176716', '176720')} | mov r0, @#176714
      setup: | home: rts pc
      ${polling('176714')}`,
  },
  {
    device: 'rf',
    types: RF_DRIVE_TYPES.slice(0, 1),
    functions: [0o5, 0o3],
    code: `start: mov head, r3 | ash #3, r3 | add sector, r3 | clr r2 | ashc #10, r2 | mov r3, @#177466 | mov r2, @#177470
      ${counting('177462', '177464')} | mov r0, @#177460
      setup: | home: rts pc
      ${polling('177460')}`,
  },
  {
    device: 'rq',
    types: RA_DRIVE_TYPES,
    functions: [0o41, 0o42],
    code: `setup: clr @#172150 | mov #4000, r1 | mov #steps, r2
      1$: bit r1, @#172152 | beq 1$ | mov (r2)+, @#172152 | asl r1 | bpl 1$
      mov #packet, r1 | 2$: clr (r1)+ | cmp r1, #packet+60 | blo 2$
      mov #11, r0 | jsr pc, send | br await
      start: mov cyl, r3 | mul #HEADS, r3 | add head, r3 | mov r3, r2 | mul #SECTORS, r2 | add sector, r3 | adc r2
      mov r3, packet+34 | mov r2, packet+36 | mov words, packet+14 | asl packet+14 | mov buffer, packet+20
      send: mov r0, packet+10 | mov #rings, r1
      mov #reply, (r1)+ | mov #100000, (r1)+ | mov #packet, (r1)+ | mov #100000, (r1) | tst @#172150
      home: rts pc
      await: tst rings+2 | bmi await | tst reply+12 | beq 1$ | jmp failed | 1$: rts pc
      steps: .word 100000, rings, 0, 1
      .blkw 2 | rings: .blkw 4 | .word 60, 0 | packet: .blkw 30 | .word 60, 0 | reply: .blkw 30`,
  },
  {
    device: 'tm',
    types: [],
    functions: [0o60003, 0o60005],
    code: `start: mov words, r1 | asl r1 | neg r1 | mov r1, @#172524 | mov buffer, @#172526 | mov r0, @#172522
      setup: rts pc
      home: mov #60017, @#172522
      ${polling('172522')}`,
  },
];

/** The program, which begins at its first line, with the driver after it. Lines may be joined with ` | `. */
export function withDriver(program: string, driver: Driver, type: DriveType | undefined = driver.types[0]): string {
  const [read, write] = driver.functions;
  return `HEADS = ${type?.heads ?? 0}. | SECTORS = ${type?.sectors ?? 0}.
    ${program}
    failed: halt
    read: mov #${read}., r0 | jmp start
    write: mov #${write}., r0 | jmp start
    cyl: .word 0 | head: .word 0 | sector: .word 0 | words: .word 400 | buffer: .word 20000
    ${driver.code}`.replaceAll(' | ', '\n');
}
