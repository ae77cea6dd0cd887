// Processes that read or write in a pattern, and compute between one call and the next.
import { makedev } from '../../block/buf.ts';
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { MOST_V6_BLOCKS } from '../../formats/partitions.ts';
import { mkfs } from '../../formats/unix-fs/mkfs.ts';
import { RK_MAJOR } from '../../kernel/drivers/rk.ts';
import type { BufferView } from '../../machine/guest-kernel.ts';
import { driveFor, type LabDrive, usualLayout } from '../disks.ts';
import type { Readings } from '../measures.ts';
import { Meter, type Scope } from '../meter.ts';
import type { Point } from '../parameters.ts';
import { Random } from '../random.ts';
import type { ShellSession } from '../shell-session.ts';
import { age } from './aging.ts';
import { finishTransfers, type RunContext, runToMarks, STRIPED_MINOR, startProgram } from './setup.ts';
import { computing, WORK_ROUTINE } from './work-loop.ts';

const MOST_BLOCKS = { fresh: 3600, aged: 1500 };
const MOST_JUMPS = 4000;

const callsOf = ({ blocks, size }: Point): number => Math.ceil((blocks * BLOCK_BYTES) / size);
const blocksOf = (point: Point): number => Math.ceil((callsOf(point) * point.size) / BLOCK_BYTES);
const runsOf = (point: Point): number => (point.pattern === 'random' ? Math.ceil(callsOf(point) / point.run) : 1);
const unitOf = ({ drives }: Point, process: number): number => (drives === 'two' ? 1 + (process % 2) : 1);
const unitsOf = ({ drives }: Point): number[] => (drives === 'two' ? [1, 2] : [1]);
const drivesOf = (point: Point): LabDrive[] => unitsOf(point).map((unit) => driveFor(point.disk, unit));
const needsFlush = ({ operation, via }: Point): boolean => operation === 'write' && via !== 'raw';

/** Throws an InputError if the parameters do not go together. */
export function checkAccess(point: Point): void {
  const { via, size, drives, operation, processes, pattern, run, files, disk, interleave } = point;
  const { period } = usualLayout(disk);
  const most = point.age > 0 ? MOST_BLOCKS.aged : MOST_BLOCKS.fresh;
  const faults: [boolean, string][] = [
    [via === 'raw' && size % BLOCK_BYTES !== 0, 'a raw size is a multiple of 512'],
    [
      pattern === 'random' && (size * run) % BLOCK_BYTES !== 0,
      'size times run is a multiple of 512 for the random pattern',
    ],
    [
      drives === 'striped' && (via !== 'block' || operation !== 'read'),
      'striped drives go only with via=block and operation=read',
    ],
    [drives === 'striped' && disk !== 'rk05', 'only the RK driver stripes, so striped drives need disk=rk05'],
    [drives === 'two' && disk === 'rs11', 'the RF11 has one unit, so disk=rs11 needs drives=one'],
    [via === 'file' && interleave >= period, `interleave is at most ${period - 1} on an ${disk}`],
    [drives === 'two' && files === 'shared', 'a shared file is on one drive'],
    [blocksOf(point) * processes > most, `blocks times processes is at most ${most}`],
    [callsOf(point) > 0o177777, 'a process makes at most 65535 calls'],
    [runsOf(point) * processes > MOST_JUMPS, `the processes make at most ${MOST_JUMPS} jumps`],
    [4 * runsOf(point) * processes + size > 52_000, 'the program is too large for that size with that many jumps'],
  ];
  const fault = faults.find(([found]) => found);
  if (fault) throw new InputError(fault[1]);
}

/** For each run of calls without a jump: how many, and the block where it begins. A file's runs cover it once. */
function runs(point: Point, process: number, random: Random): [number, number][] {
  const { via, pattern, run, size, processes, files, drives } = point;
  const calls = callsOf(point);
  // seek takes a block number of 16 bits, which reaches only the first part of a large pack.
  const deviceBlocks = Math.min(MOST_V6_BLOCKS, (drives === 'striped' ? 2 : 1) * driveFor(point.disk, 1).blocks);
  const base =
    via === 'file'
      ? files === 'shared'
        ? process * blocksOf(point)
        : 0
      : process * Math.floor(deviceBlocks / processes);
  if (pattern === 'sequential') return [[calls, base]];
  const length = (size * run) / BLOCK_BYTES;
  const order = random.shuffled(Array.from({ length: runsOf(point) }, (_, index) => index));
  return order.map((index) => [
    Math.min(run, calls - index * run),
    via === 'file'
      ? base + index * length
      : random.below(Math.max(1, deviceBlocks - Math.min(length, blocksOf(point)))),
  ]);
}

function pathOf(point: Point, process: number): string {
  const unit = point.drives === 'striped' ? STRIPED_MINOR : unitOf(point, process);
  const name = point.drives === 'striped' ? `rk${unit}` : driveFor(point.disk, unit).name;
  if (point.via !== 'file') return `/dev/${point.via === 'raw' ? 'r' : ''}${name}`;
  return `${unit === 1 ? '/mnt' : '/tmp'}/f${point.files === 'shared' ? 0 : process}`;
}

/** On any disk the file system has the size that it has on an RK05, so the work is the same. */
function dataPack(point: Point, unit: number, random: Random): Uint8Array {
  const { via, interleave, processes, files, operation, pattern } = point;
  if (via !== 'file') return new Uint8Array();
  const volume = mkfs({ ...usualLayout(point.disk), interleave, inodes: 64 });
  age(volume, point.age, random);
  // A file that is written from start to end begins empty, and gets its blocks from the kernel.
  const blocks =
    operation === 'write' && pattern === 'sequential' ? 0 : blocksOf(point) * (files === 'shared' ? processes : 1);
  for (let process = 0; process < (files === 'shared' ? 1 : processes); process++) {
    if (unitOf(point, process) === unit) volume.writeFile(`f${process}`, new Uint8Array(blocks * BLOCK_BYTES));
  }
  return volume.bytes;
}

/**
 * Each process marks its start and its end. If the cache has to be flushed, the program syncs before it begins, so that
 * the flush is of its own blocks. The last process to end finds the switches set, syncs again, and marks that too.
 */
function program(point: Point, random: Random): string {
  const { via, drives, operation, size, processes, disk } = point;
  const scripts = Array.from({ length: processes }, (_, process) => {
    const table = runs(point, process, random).map(([calls, block]) => `.word ${calls}., ${block}.`);
    return `script${process}: .asciz "${pathOf(point, process).padEnd(11, '\0').replaceAll('\0', '"<0>"')}" \n ${table.join('\n')} \n .word 0`;
  });
  return `
        ${via === 'file' ? 'sys $mount \n .word disk1, mnt, 0' : ''}
        ${via === 'file' && drives === 'two' ? 'sys $mount \n .word disk2, tmp, 0' : ''}
        ${needsFlush(point) ? 'sys $sync \n mov #1, r0 \n sys $sleep' : ''}
        mov #scripts, r3
next:   mov (r3)+, r4
        tst (r3)
        beq child
        sys $fork
        br child
        bcc next
failed: bpt
child:  mov r4, 1$
        sys $open
1$:     .word 0, ${operation === 'read' ? 0 : 1}
        bcs failed
        mov r0, r5
        sys $break
        .word buffer+${size}.+200
        bcs failed
        add #12., r4
        mark.
jump:   mov (r4)+, r3
        beq done
        mov (r4)+, 1$
        mov r5, r0
        sys $seek
1$:     .word 0, 3
call.:  mov r5, r0
        sys $${operation}
        .word buffer, ${size}.
        bcs failed
        ${computing(point)}
        dec r3
        bne call.
        br jump
done:   mark.
        ${needsFlush(point) ? 'tst r0 \n beq 1$ \n sys $sync \n mark.' : ''}
1$:     mov #77777, r0
        sys $sleep
        br 1$
        ${WORK_ROUTINE}
scripts: .word ${scripts.map((_, process) => `script${process}`).join()}, 0
        ${scripts.join('\n')}
disk1:  .asciz "/dev/${driveFor(disk, 1).name}"
disk2:  .asciz "/dev/${driveFor(disk, 2).name}"
mnt:    .asciz "/mnt"
tmp:    .asciz "/tmp"
        .even
buffer:`;
}

function scopeOf(point: Point): Scope {
  if (point.drives === 'striped') return { units: ['rk0', 'rk1'], devices: [makedev(RK_MAJOR, STRIPED_MINOR)] };
  const drives = drivesOf(point);
  return { units: drives.map(({ unit }) => unit), devices: drives.map(({ block }) => block) };
}

/** A sync that finds a periodic one under way returns at once, and leaves the flush to that. */
function untilFlushed(session: ShellSession, { devices }: Scope): void {
  const isDirty = ({ holds, flags }: BufferView): boolean =>
    holds !== undefined && (devices?.includes(holds.dev) ?? true) && flags.some((flag) => flag.includes('DELWRI'));
  const stopListening = session.onTrace(({ type }) => {
    if (type === 'bio.queue') session.machine.interpreter.requestStop();
  });
  session.runUntil(() => !session.kernel.guest?.cache().buffers.some(isDirty));
  stopListening();
}

export function access(point: Point, context: RunContext): Readings {
  const { processes, disk, size } = point;
  const random = new Random(point.seed);
  const data = unitsOf(point).map((unit) => ({ ...driveFor(disk, unit), image: dataPack(point, unit, random) }));
  const started = startProgram(point, context, program(point, random), data);
  const { session } = started;
  const lastEnd = 2 * processes - 1;
  let meter = new Meter(0);
  runToMarks(started, lastEnd + (needsFlush(point) ? 2 : 1), (index, now) => {
    if (index === 0) {
      meter = new Meter(now, scopeOf(point));
      session.onTrace(meter.add);
    }
    if (index === lastEnd - 1) session.machine.panel.switches = 1;
    if (index === lastEnd) meter.programEnded(now);
  });
  if (needsFlush(point)) untilFlushed(session, scopeOf(point));
  finishTransfers(session, meter);
  return meter.readings({ bytes: processes * callsOf(point) * size, blocks: processes * blocksOf(point) });
}
