import { readMedia, V6_ROOT, V6_SOURCES } from './media.ts';
import { mediumOf, Rig } from './rig.ts';

/** Real V6 at its shell prompt, with the sources in /dev/rk1 and /dev/rrk1. */
export async function bootV6(model = '11/45') {
  const rig = new Rig(model);
  for (const [unit, name] of [V6_ROOT, V6_SOURCES].entries())
    rig.machine.attach(`rk${unit}`, mediumOf(readMedia(name)));
  await rig.do('send delay=20000', 'expect "@"', 'boot rk0');
  await rig.type('rkunix\r', 'login: ');
  for (const line of ['root', 'stty -lcase', '/etc/mknod /dev/rk1 b 0 1; /etc/mknod /dev/rrk1 c 9 1; sync']) {
    await rig.type(`${line}\r`);
  }
  return rig;
}
