import { type ShellOptions, ShellSession } from '../../src/lab/shell-session.ts';
import { readMedia, V6_ROOT, V6_SOURCES } from '../media.ts';

/** After init, the shell of /etc/rc, its rm, and update's own parent. */
const UPDATE_PID = 5;

/** V6 at its shell under either kernel. Its sources are in drive 1, with a block and a raw device, not mounted. */
export function bootV6(kernel: 'native' | 'hosted', options: Partial<ShellOptions> = {}): ShellSession {
  const session = new ShellSession({ kernel, packs: [readMedia(V6_ROOT), readMedia(V6_SOURCES)], ...options }).logIn();
  session.command('/etc/mknod /dev/rk1 b 0 1; /etc/mknod /dev/rrk1 c 9 1; sync');
  return session;
}

/** /etc/update syncs every 30 seconds, which falls at a different point of the work under each kernel. */
export function stopUpdate(session: ShellSession): void {
  session.command(`kill ${UPDATE_PID}`);
}
