// Runs a sequence of system calls on a kernel, and tells what each gave and what is then on the disks.
import { createHash } from 'node:crypto';
import { RunFailure } from '../../../src/common/errors.ts';
import { wordAt } from '../../../src/common/words.ts';
import { openVolume } from '../../../src/formats/identify.ts';
import { checkFileSystem } from '../../../src/formats/unix-fs/check.ts';
import { ONE_SECOND, ShellSession } from '../../../src/lab/shell-session.ts';
import { errorName } from '../../../src/machine/system-calls.ts';
import { NotPrinted } from '../../../src/session/session.ts';
import { readMedia, V6_ROOT } from '../../support/media.ts';
import { BARE_DRIVES, DATA, FILE_SYSTEMS, rootWith } from './disks.ts';
import { BUFFER_BYTES, type Call, programOf, READY, Record, type Step, textOf, UNCHANGED } from './program.ts';

const FIRST_USER_PAGE = 0o60;
/** What stat gives, without the times. */
const STATUS_WORDS = 14;
const digest = (bytes: Uint8Array) => createHash('sha1').update(bytes).digest('hex').slice(0, 8);

/** Such as `3`, `EBADF` or `0 signal 12`. After a `:` comes what the call put in the buffer. */
function resultOf({ name }: Call, record: Uint8Array) {
  const [r0, r1, carry, signal] = [Record.r0, Record.r1, Record.carry, Record.signal].map((at) => wordAt(record, at));
  const buffer = record.subarray(Record.buffer);
  const caught = signal ? ` signal ${signal}` : '';
  if (carry) return errorName(r0) + caught;
  if (name === 'wait') return `status ${r1.toString(8)}${caught}`;
  const value = name === 'pipe' ? `${r0} ${r1}` : name === 'fork' || r0 === UNCHANGED ? 'ok' : r0;
  if (name === 'times' || buffer.every((byte) => byte === 0)) return value + caught;
  const words = Array.from({ length: STATUS_WORDS }, (_, index) => wordAt(buffer, 2 * index).toString(8));
  return `${value}${caught}: ${name === 'read' ? digest(buffer) : words.join(' ')}`;
}

/** Every inode in use and the free lists, without times. A core file has the kernel's own variables, so is not read. */
function describeFileSystem(bytes: Uint8Array, drive: number) {
  const volume = openVolume(bytes);
  const { nfree, free, ninode, inode } = volume.superBlock;
  const files = [...volume.inodes()].filter(({ mode }) => mode !== 0);
  const cores = files
    .filter(({ kind }) => kind === 'directory')
    .flatMap((directory) => volume.children(directory).filter(({ name }) => name === 'core'));
  return [
    `rk${drive} free blocks ${free.slice(0, nfree)}, free inodes ${inode.slice(0, ninode)}`,
    ...files.map((file) => {
      const { number, mode, nlink, uid, gid, size, addr } = file;
      const blocks = cores.some((core) => core.number === number) ? [] : [...volume.blocksOf(file).keys()];
      const contents = digest(Buffer.concat(blocks.map((block) => volume.block(block))));
      return `rk${drive} inode ${number}: ${[mode.toString(8), nlink, uid, gid, size, addr, contents].join(' ')}`;
    }),
  ];
}

/** `ended` is false if the kernel hung or stopped. `damage` is what a check of the file systems finds. */
export function runSequence(kernel: 'native' | 'hosted', steps: Step[], root = readMedia(V6_ROOT)) {
  const { calls, bytes } = programOf(steps);
  const session = new ShellSession({ kernel, model: '11/40', packs: [rootWith(root, bytes), ...DATA.packs] }).logIn();
  const { machine } = session;
  const { memory } = machine.bus;
  for (const place of DATA.badBlocks)
    session.media.input({ type: 'set', setting: 'sector-fault', fault: 'checksum', ...place });
  // V6 prints its messages only if a switch is up.
  machine.panel.switches = 1;

  const results: { call: string; result: string }[] = [];
  machine.panel.onRead = () => {
    const base = machine.cpu.mmu.par[FIRST_USER_PAGE] * 0o100;
    const record = memory.bytes.subarray(base, base + Record.buffer + BUFFER_BYTES);
    if (!READY.every((word, index) => wordAt(record, Record.ready + 2 * index) === word)) return;
    const call = calls[wordAt(record, Record.step)];
    results.push({ call: textOf(call), result: resultOf(call, record) });
    memory.toWrite(base + Record.ready, 2).fill(0);
    memory.toWrite(base + Record.buffer, BUFFER_BYTES).fill(0);
  };
  session.limit = session.now + 900 * ONE_SECOND;
  let printed: string | undefined;
  try {
    printed = session.command('calls');
    session.wait(10);
  } catch (error) {
    if (!(error instanceof NotPrinted || error instanceof RunFailure)) throw error;
  }

  const packIn = (drive: number) => machine.drive(`rk${drive}`).medium.toBytes();
  const damage = FILE_SYSTEMS.flatMap((drive) => checkFileSystem(openVolume(packIn(drive))).problems)
    // The superuser is allowed to link a directory.
    .filter(({ severity, text }) => severity === 'damage' && !text.includes('second name'))
    .map(({ text }) => text);
  const disks = () => [
    ...FILE_SYSTEMS.flatMap((drive) => describeFileSystem(packIn(drive), drive)),
    ...BARE_DRIVES.map((drive) => `rk${drive} ${digest(packIn(drive))}`),
  ];
  return { results, ended: printed !== undefined, printed: printed ?? session.rest(), damage, disks, packIn };
}

/** The messages that both kernels word alike. The lines of a disk error are counted once. */
const messagesIn = (printed: string) =>
  (printed.match(/^(no file|Inode table overflow|.* on dev \d+\/\d+)$/gm) ?? []).filter(
    (line, index, all) => all.indexOf(line) === index,
  );

/** If a directory cannot grow, V6 still counts the new link. On rk3 it is inodes that run out, which does no damage. */
const leavesLinkWithoutName = ({ call, result }) =>
  result === 'ENOSPC' && /^(link|creat|mknod)\(/.test(call) && !call.includes('/m3/');

/**
 * Runs the steps on both kernels, and gives the first difference. If the real kernel hangs or damages a disk, that is
 * its `realFailure`. The hosted kernel must do neither, and is held only to the results that the real one gave.
 */
export function compareSequence(steps: Step[]) {
  const [real, hosted] = [runSequence('native', steps), runSequence('hosted', steps)];
  const miscounted = real.results.findIndex(leavesLinkWithoutName);
  if (miscounted >= 0) real.results.length = miscounted + 1;
  const realFailure = miscounted >= 0 ? 'a link with no name' : real.ended ? real.damage[0] : 'no end';
  const [expected, actual] = [real, hosted].map(({ results, disks, printed, damage }) => [
    ...results.map(({ call, result }) => `${call} = ${result}`),
    ...(realFailure || damage.length > 0 ? [] : [...disks(), `printed: ${messagesIn(printed).sort()}`]),
  ]);
  const index = expected.findIndex((line, at) => line !== actual[at]);
  const hostedFailure = hosted.ended ? hosted.damage[0] : `no end: ${hosted.printed.slice(-80)}`;
  const difference =
    index < 0 ? hostedFailure : `real:   ${expected[index]}\nhosted: ${actual[index] ?? hostedFailure}`;
  return { results: real.results, realFailure, difference };
}

/** Leaves out as many steps as it can while the kernels still differ. */
export function shrink(steps: Step[]) {
  let kept = steps;
  for (let size = Math.ceil(kept.length / 2); size >= 1; size = Math.floor(size / 2)) {
    for (let start = kept.length - size; start > -size; start -= size) {
      const fewer = kept.filter((_, index) => index < start || index >= start + size);
      if (compareSequence(fewer).difference) kept = fewer;
    }
  }
  return kept;
}
