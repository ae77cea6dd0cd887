// How the systems of the catalogue that come on tape are installed: what an operator would type, prompt by prompt.
import { BLOCK_BYTES } from '../common/bytes.ts';
import { framed } from '../formats/tape-image.ts';

export interface Stage {
  readonly doing: string;
  /** About how many emulated seconds it takes, for showing progress. */
  readonly seconds: number;
  /** Keys to type, each with the text that is then waited for. */
  readonly steps: readonly (readonly [keys: string, until: string])[];
}

export interface Installation {
  /** The tape, from the system's downloads. */
  tape(files: readonly Uint8Array[]): Uint8Array;
  /** They begin once the tape has been booted. */
  readonly stages: readonly Stage[];
}

/** A tape of these files, each given as its record length and its parts. A part is padded to whole records. */
function tapeOf(files: readonly (readonly [recordBytes: number, ...parts: Uint8Array[]])[]): Uint8Array {
  const mark = framed(new Uint8Array());
  const recordsOf = (part: Uint8Array, length: number): Uint8Array[] =>
    Array.from({ length: Math.ceil(part.length / length) }, (_, index) => {
      const record = new Uint8Array(length);
      record.set(part.subarray(index * length, (index + 1) * length));
      return framed(record);
    });
  const blocks = files.flatMap(([length, ...parts]) => [...parts.flatMap((part) => recordsOf(part, length)), mark]);
  const tape = new Uint8Array(blocks.reduce((sum, { length }) => sum + length, mark.length));
  let at = 0;
  for (const block of blocks) {
    tape.set(block, at);
    at += block.length;
  }
  return tape;
}

const shell = (...commands: string[]): Stage['steps'] => commands.map((command) => [`${command}\r`, '# ']);

/** The partition for /usr holds far more, but every block that mkfs puts on the free list lengthens the image. */
const V7_USR_BLOCKS = 50_000;

const V7: Installation = {
  tape: ([tape]) => tape,
  stages: [
    {
      doing: 'Making the root file system',
      seconds: 20,
      steps: [
        ['', ': '],
        ['tm(0,3)\r', 'file sys size: '],
        ['9000\r', 'file system: '],
        ['hp(0,0)\r', 'Exit called'],
        ['', ': '],
      ],
    },
    {
      doing: 'Restoring the root from the tape',
      seconds: 250,
      steps: [
        ['tm(0,4)\r', 'Tape? '],
        ['tm(0,5)\r', 'Disk? '],
        ['hp(0,0)\r', 'scribbling on disk.'],
        ['\r', 'End of tape'],
        ['', ': '],
      ],
    },
    {
      doing: 'Starting Unix, and making /usr',
      seconds: 80,
      steps: shell(
        'hp(0,0)hptmunix',
        'stty -lcase nl0 cr0',
        'mv hptmunix unix; rm hphtunix rphtunix rptmunix',
        'cd /dev; make rp06; make tm; cd /',
        `/etc/mkfs /dev/rp3 ${V7_USR_BLOCKS}`,
      ),
    },
    {
      doing: 'Restoring /usr from the tape',
      seconds: 850,
      steps: [
        ...shell('dd if=/dev/nrmt0 of=/dev/null bs=20b files=6'),
        ['restor rf /dev/rmt0 /dev/rp3\r', 'scribbling on /dev/rp3.'],
        ['\r', 'End of tape'],
        ['', '# '],
      ],
    },
    {
      doing: 'Writing the boot block',
      seconds: 10,
      steps: [
        ['/etc/mount /dev/rp3 /usr; dd if=/usr/mdec/hpuboot of=/dev/rp0 count=1\r', 'records out'],
        ['', '# '],
        ...shell('/etc/umount /dev/rp3; sync; sleep 3'),
      ],
    },
  ],
};

const MENU = 'q(uit)? ';
const VALUE = ']: ';

/** In disklabel's menu of partitions: chooses one, and gives its offset and size in sectors and its type. */
const partition = (letter: string, offset: number, size: number, type: string): Stage['steps'] => [
  ['s', MENU],
  [letter, MENU],
  ['o', VALUE],
  [`${offset}\r`, MENU],
  ['s', VALUE],
  [`${size}\r`, MENU],
  ['t', VALUE],
  [`${type}\r`, MENU],
  ['q', MENU],
];

const BSD_ROOT_SECTORS = 40_000;
const BSD_SWAP_SECTORS = 16_720;

const BSD_2_11: Installation = {
  tape: ([mtboot, boot, disklabel, mkfs, restor, icheck, dump]) =>
    tapeOf([
      [BLOCK_BYTES, mtboot, mtboot, boot],
      ...[disklabel, mkfs, restor, icheck].map((program) => [2 * BLOCK_BYTES, program] as const),
      [20 * BLOCK_BYTES, dump],
    ]),
  stages: [
    {
      doing: 'Labelling the disk',
      seconds: 20,
      steps: [
        ['', 'Boot from'],
        ['', ': '],
        ['tm(0,1)\r', 'Disk? '],
        ['ra(0,0)\r', '[y/n] '],
        ['y', MENU],
        ['m', MENU],
        ['p', MENU],
        ...partition('a', 0, BSD_ROOT_SECTORS, '2.11BSD'),
        ...partition('b', BSD_ROOT_SECTORS, BSD_SWAP_SECTORS, 'swap'),
        ['q', MENU],
        ['q', MENU],
        ['w', MENU],
        ['q', 'Boot from'],
        ['', ': '],
      ],
    },
    {
      doing: 'Making the root file system',
      seconds: 20,
      steps: [
        ['tm(0,2)\r', 'file system: '],
        ['ra(0,0)\r', VALUE],
        ['\r', VALUE],
        ['\r', 'default): '],
        ['\r', 'default): '],
        ['\r', 'Exit called'],
        ['', ': '],
      ],
    },
    {
      doing: 'Restoring the root from the tape',
      seconds: 250,
      steps: [
        ['tm(0,3)\r', 'Tape? '],
        ['tm(0,5)\r', 'Disk? '],
        ['ra(0,0)\r', 'scribbling on disk.'],
        ['\r', 'End of tape'],
        ['', ': '],
      ],
    },
    {
      doing: 'Starting Unix, and writing the boot block',
      seconds: 30,
      steps: [
        ['ra(0,0)unix\r', '# '],
        ['dd if=/mdec/rauboot of=/dev/rra0a count=1\r', 'records out'],
        ['', '# '],
        ...shell('sync; sleep 3'),
      ],
    },
  ],
};

/** By the system's name in the catalogue. */
export const INSTALLATIONS: Readonly<Record<string, Installation | undefined>> = { v7: V7, 'bsd2.11': BSD_2_11 };
