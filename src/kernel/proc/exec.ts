// exec, which replaces a process's program. Follows V6's exec in sys1.c.
import { type Buf, NODEV } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { bytesOfWords } from '../../common/words.ts';
import { Fp11 } from '../../cpu/float/fp11.ts';
import { SP } from '../../cpu/status.ts';
import { A_OUT_HEADER_BYTES, Magic, parseAOutHeader } from '../../formats/a-out.ts';
import { Mode } from '../../formats/unix-fs/layout.ts';
import { Priority } from '../core/thread.ts';
import { Errno, errorCode } from '../errno.ts';
import { type Inode, SUPERUSER } from '../fs/inode.ts';
import { Io } from '../fs/io.ts';
import { readi } from '../fs/read-write.ts';
import type { Parts } from '../parts.ts';
import { ADDRESS_SPACE, imageBytes, type Layout, roundUp, USER_AREA } from './address-space.ts';
import { Exit } from './exit.ts';
import type { Process } from './process.ts';
import { Signal } from './signal-numbers.ts';
import { STACK_STEP } from './stack.ts';

const MOST_ARGUMENT_BYTES = 510;
/** Each exec holds a buffer while it reads, so too many at once would leave none to read into. */
const MOST_AT_ONCE = 3;
const BUFFERS_TO_READ_WITH = 3;
/** The header's first four words are all that a kernel needs. */
const HEADER_READ = 8;
const END_OF_ARGUMENTS = 0o177777;

export type ExecParts = Parts<'core' | 'fs' | 'swapper' | 'texts' | 'execs'>;

interface ProgramSizes {
  readonly layout: Layout;
  readonly textBytes: number;
  readonly dataBytes: number;
}

/** The arguments of a new program. One that is at a bad address is undefined. */
type Arguments = Iterable<string | undefined>;

/**
 * Runs the program at `path`. `args` is read lazily, so that a missing file is reported before a bad argument. As in
 * V6, an argument at a bad address makes it return to the old program, with no error.
 */
export function* exec(kernel: ExecParts, process: Process, path: string, args: Arguments): Task {
  const { core, fs, execs } = kernel;
  const ip = yield* fs.lookup(process, path);
  const most = Math.max(1, Math.min(MOST_AT_ONCE, core.settings.nbuf - fs.mounts.length - BUFFERS_TO_READ_WITH - 1));
  while (execs.size >= most) yield* core.sleep(execs, Priority.exec, 'its turn to exec');
  execs.add(process);
  const bp = yield* core.bio.getblk(NODEV);
  try {
    if (!(yield* fs.inodes.using(ip, replaceProgram(kernel, process, ip, bp, args)))) return;
    process.name = path.slice(path.lastIndexOf('/') + 1);
    if (core.trace.active) core.trace.emit('proc.exec', { pid: process.pid, name: process.name });
  } finally {
    core.bio.brelse(bp);
    execs.delete(process);
    if (execs.size + 1 >= most) core.wakeup(execs);
  }
}

/** False if an argument is at a bad address, and the old program stays. */
function* replaceProgram(kernel: ExecParts, process: Process, ip: Inode, bp: Buf, args: Arguments): Task<boolean> {
  const { handlers } = process;
  ip.check('execute', process);
  if (ip.kind !== 'file') throw new Errno('EACCES');
  const copied = copyArguments(args, bp.b_data);
  if (!copied) return false;
  const { starts, length } = copied;
  kernel.core.charge('execByte', length);
  const program = yield* readHeader(kernel, ip);

  // From here on the old program is gone, and a failure has nothing to return to.
  kernel.core.charge('exec');
  try {
    yield* loadProgram(kernel, process, ip, program);
  } catch (thrown) {
    errorCode(thrown);
    throw new Exit(Signal.kill);
  }

  // The new stack has the argument strings at the top, and below them their count and a pointer to each.
  const strings = ADDRESS_SPACE - roundUp(length, 2);
  const vector = bytesOfWords([starts.length, ...starts.map((start) => strings + start), END_OF_ARGUMENTS]);
  process.space.store(strings, bp.b_data.subarray(0, length));
  process.space.store(strings - vector.length, vector);
  process.registers.fill(0);
  process.registers[SP] = strings - vector.length;
  process.floats.copy(new Fp11());
  // Ignored signals stay ignored. Handlers were addresses in the old program, so they go back to the default.
  handlers.set(handlers.map((handler) => (handler & 1 ? handler : 0)));
  if (process.traced) return true;
  if (ip.mode & Mode.setUid && process.uid !== SUPERUSER) process.uid = ip.uid;
  if (ip.mode & Mode.setGid) process.gid = ip.gid;
  return true;
}

/** Copies the arguments into a cache buffer, where they are kept while the process's memory is replaced. */
function copyArguments(args: Arguments, into: Uint8Array): { starts: number[]; length: number } | undefined {
  const starts: number[] = [];
  let length = 0;
  for (const text of args) {
    if (text === undefined) return undefined;
    if (length + text.length + 1 > MOST_ARGUMENT_BYTES) throw new Errno('E2BIG');
    starts.push(length);
    for (const character of `${text}\0`) into[length++] = character.charCodeAt(0);
  }
  return { starts, length };
}

/** Reads the a.out header, and throws unless the program can be run. */
function* readHeader({ core, swapper, texts }: ExecParts, ip: Inode): Task<ProgramSizes> {
  const bytes = new Uint8Array(A_OUT_HEADER_BYTES);
  yield* readi(core, ip, Io.of(core, 0, bytes.subarray(0, HEADER_READ)));
  const header = parseAOutHeader(bytes);
  if (!header) throw new Errno('ENOEXEC');
  const textBytes = header.magic === Magic.plain ? 0 : header.textBytes;
  const dataBytes = header.textBytes + header.dataBytes - textBytes;
  // Another process may have the file open for writing, so it cannot become a shared text.
  if (textBytes > 0 && !ip.isText && ip.references > 1) throw new Errno('ETXTBSY');
  const layout = {
    text: texts.byInode.get(ip)?.bytes ?? roundUp(textBytes),
    data: roundUp(dataBytes + header.bssBytes),
    stack: STACK_STEP,
    separate: header.magic === Magic.separate,
  };
  swapper.check(layout);
  return { layout, textBytes, dataBytes };
}

/** Frees the old program's memory, gets the new one's, and reads its text and data in. */
function* loadProgram(
  kernel: ExecParts,
  process: Process,
  ip: Inode,
  { layout, textBytes, dataBytes }: ProgramSizes,
): Task {
  const { space } = process;
  const { core, swapper, texts } = kernel;
  process.profiling = undefined;
  yield* texts.detach(process);
  yield* swapper.resize(process, USER_AREA);
  if (layout.text > 0) yield* texts.attach(process, ip, textBytes);
  yield* swapper.resize(process, imageBytes(layout));
  space.layout = layout;
  yield* swapper.clear(space.address + USER_AREA, space.bytes - USER_AREA);
  yield* readi(core, ip, space.imageIo(A_OUT_HEADER_BYTES + textBytes, dataBytes));
}
