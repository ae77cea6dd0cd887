// Processes that read or write in a pattern, and compute between one call and the next.
import { makedev } from '../../block/buf.ts';
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { Mmr0 } from '../../cpu/mmu-registers.ts';
import { PACK_BLOCKS } from '../../formats/pack-image.ts';
import { mkfs } from '../../formats/unix-fs/mkfs.ts';
import { assemble } from '../../isa/assemble.ts';
import { RK_MAJOR } from '../../kernel/drivers/rk.ts';
import type { BufferView } from '../../machine/guest-kernel.ts';
import { Machine } from '../../machine/machine.ts';
import { MILLISECOND } from '../../unibus/clock.ts';
import type { Readings } from '../measures.ts';
import { Meter, type Scope } from '../meter.ts';
import type { Point } from '../parameters.ts';
import { Random } from '../random.ts';
import type { ShellSession } from '../shell-session.ts';
import { age } from './aging.ts';
import { finishTransfers, type RunContext, runToMarks, STRIPED_MINOR, startProgram } from './setup.ts';

const MOST_BLOCKS = { fresh: 3600, aged: 1500 };
const MOST_JUMPS = 4000;
const INNER_TURNS = 20;
const WORK_LOOP = `1$: mov #${INNER_TURNS}., r1 \n 2$: sob r1, 2$ \n sob r2, 1$`;

const callsOf = ({ blocks, size }: Point): number => Math.ceil((blocks * BLOCK_BYTES) / size);
const blocksOf = (point: Point): number => Math.ceil((callsOf(point) * point.size) / BLOCK_BYTES);
const runsOf = (point: Point): number => (point.pattern === 'random' ? Math.ceil(callsOf(point) / point.run) : 1);
const unitOf = ({ drives }: Point, process: number): number => (drives === 'two' ? 1 + (process % 2) : 1);
const needsFlush = ({ operation, via }: Point): boolean => operation === 'write' && via !== 'raw';

/** Throws an InputError if the parameters do not go together. */
export function checkAccess(point: Point): void {
  const { via, size, drives, operation, processes, pattern, run, files } = point;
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
    [drives === 'two' && files === 'shared', 'a shared file is on one drive'],
    [blocksOf(point) * processes > most, `blocks times processes is at most ${most}`],
    [callsOf(point) > 0o177777, 'a process makes at most 65535 calls'],
    [runsOf(point) * processes > MOST_JUMPS, `the processes make at most ${MOST_JUMPS} jumps`],
    [4 * runsOf(point) * processes + size > 52_000, 'the program is too large for that size with that many jumps'],
  ];
  const fault = faults.find(([found]) => found);
  if (fault) throw new InputError(fault[1]);
}

const loopTimes = new Map<string, number>();

/** Nanoseconds for one outer turn of the work loop, measured on that model with memory management on. */
function loopTime(model: string): number {
  const turns = 1000;
  if (!loopTimes.has(model)) {
    const machine = new Machine();
    machine.setModel(model);
    machine.load(assemble(`start: mov #${turns}., r2 \n ${WORK_LOOP} \n halt \n .end start`));
    machine.cpu.mmu.setPage(0, 0, 0o77406);
    machine.cpu.mmu.setMmr0(Mmr0.enable);
    machine.run();
    loopTimes.set(model, machine.bus.clock.now / turns);
  }
  return loopTimes.get(model) ?? 0;
}

/** For each run of calls without a jump: how many, and the block where it begins. A file's runs cover it once. */
function runs(point: Point, process: number, random: Random): [number, number][] {
  const { via, pattern, run, size, processes, files, drives } = point;
  const calls = callsOf(point);
  const deviceBlocks = drives === 'striped' ? 2 * PACK_BLOCKS : PACK_BLOCKS;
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
  if (point.via !== 'file') return `/dev/${point.via === 'raw' ? 'r' : ''}rk${unit}`;
  return `${unit === 1 ? '/mnt' : '/tmp'}/f${point.files === 'shared' ? 0 : process}`;
}

function dataPack(point: Point, unit: number, random: Random): Uint8Array {
  const { via, interleave, processes, files, operation, pattern } = point;
  if (via !== 'file') return new Uint8Array();
  const volume = mkfs({ interleave, inodes: 64 });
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
  const { via, drives, operation, size, work, model, processes } = point;
  const turns = Math.round((work * MILLISECOND * size) / BLOCK_BYTES / loopTime(model));
  const compute = Array.from(
    { length: Math.ceil(turns / 0o177777) },
    (_, index) => `mov #${Math.min(0o177777, turns - index * 0o177777)}., r2 \n jsr pc, work`,
  );
  const scripts = Array.from({ length: processes }, (_, process) => {
    const table = runs(point, process, random).map(([calls, block]) => `.word ${calls}., ${block}.`);
    return `script${process}: .asciz "${pathOf(point, process).padEnd(11, '\0').replaceAll('\0', '"<0>"')}" \n ${table.join('\n')} \n .word 0`;
  });
  return `
        ${via === 'file' ? 'sys $mount \n .word rk1, mnt, 0' : ''}
        ${via === 'file' && drives === 'two' ? 'sys $mount \n .word rk2, tmp, 0' : ''}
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
        ${compute.join('\n')}
        dec r3
        bne call.
        br jump
done:   mark.
        ${needsFlush(point) ? 'tst r0 \n beq 1$ \n sys $sync \n mark.' : ''}
1$:     mov #77777, r0
        sys $sleep
        br 1$
work:   ${WORK_LOOP}
        rts pc
scripts: .word ${scripts.map((_, process) => `script${process}`).join()}, 0
        ${scripts.join('\n')}
rk1:    .asciz "/dev/rk1"
rk2:    .asciz "/dev/rk2"
mnt:    .asciz "/mnt"
tmp:    .asciz "/tmp"
        .even
buffer:`;
}

function scopeOf({ drives }: Point): Scope {
  if (drives === 'striped') return { units: ['rk0', 'rk1'], devices: [makedev(RK_MAJOR, STRIPED_MINOR)] };
  const units = drives === 'two' ? [1, 2] : [1];
  return { units: units.map((unit) => `rk${unit}`), devices: units.map((unit) => makedev(RK_MAJOR, unit)) };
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
  const { processes, drives, size } = point;
  const random = new Random(point.seed);
  const data = (drives === 'two' ? [1, 2] : [1]).map((unit) => dataPack(point, unit, random));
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
