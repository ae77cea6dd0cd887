// Copies a file from the host onto a mounted file system. It goes through the kernel, so that the kernel's cache and
// free list stay in step with the pack.
import type { Task } from '../block/host.ts';
import { InputError, quote } from '../common/errors.ts';
import { EARLY_UNIX_DATES, printableTime } from '../formats/dates.ts';
import { Errno, errorCode, errorName } from './errno.ts';
import { truncate } from './fs/block-map.ts';
import { type Inode, SUPERUSER } from './fs/inode.ts';
import { Io } from './fs/io.ts';
import type { Mount } from './fs/mount.ts';
import { writei } from './fs/read-write.ts';
import { runInKernel, syncAndWait } from './host-requests.ts';
import type { Unix } from './unix.ts';

/** `path` is from that file system's own root. The caller has checked that there is room. */
export function putFile(unix: Unix, mount: Mount, path: string, contents: Uint8Array, permissions: number): void {
  const { fs, core } = unix;
  let error = 0;
  function* store(root: Inode): Task {
    const caller = { uid: SUPERUSER, gid: 0, directory: root };
    root.lock.release();
    const slot = yield* fs.findSlot(caller, path.replace(/^\/+/, ''));
    const ip = yield* slot.number === 0 ? fs.create(caller, slot, permissions) : fs.inodeOfSlot(slot);
    yield* fs.inodes.using(ip, fill(ip));
  }
  function* fill(ip: Inode): Task {
    if (ip.kind !== 'file') throw new Errno('EISDIR');
    ip.check('write', { uid: SUPERUSER, gid: 0 });
    yield* truncate(core, ip);
    yield* writei(core, ip, Io.of(core, 0, contents));
  }
  // The clock comes from the root's super-block, and so may show a time that V6's programs cannot print.
  const { clock } = core;
  const shift = clock.time > EARLY_UNIX_DATES[1] ? printableTime(clock.time, EARLY_UNIX_DATES) - clock.time : 0;
  clock.time += shift;
  const finished = runInKernel(unix, 'put', function* () {
    try {
      const root = yield* fs.inodes.get(mount, 1);
      yield* fs.inodes.using(root, store(root));
      error = core.curproc.u_error;
    } catch (thrown) {
      error = errorCode(thrown);
    }
  });
  const synced = finished && syncAndWait(unix);
  clock.time -= shift;
  if (!synced || error) {
    throw new InputError(`${quote(path)}: the kernel could not write it${error ? ` (${errorName(error)})` : ''}`);
  }
}
