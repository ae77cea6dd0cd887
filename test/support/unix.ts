import { bytesOfText } from '../../src/common/text.ts';
import { executable } from '../../src/formats/a-out.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { assemble } from '../../src/index.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { ShellSession } from '../../src/lab/shell-session.ts';
import type { TraceEvent } from '../../src/unibus/trace.ts';

const STARTER = starterPack();

export const program = (source: string) => executable(assemble(source.replaceAll(' | ', '\n')));

/** The starter pack, with more files on it. */
export function starterWith(files: Record<string, string | Uint8Array> = {}) {
  const volume = openVolume(STARTER.slice());
  for (const [path, contents] of Object.entries(files)) {
    volume.writeFile(path, typeof contents === 'string' ? bytesOfText(contents) : contents, 0o777);
  }
  return volume;
}

/** The hosted kernel at the starter pack's prompt. */
export function starter(files = {}, options = {}) {
  return new ShellSession({ kernel: 'hosted', packs: [starterWith(files).bytes], ...options }).logIn();
}

export function traceOf(session: ShellSession, line: string) {
  const events: TraceEvent[] = [];
  const stop = session.machine.bus.trace.listen((event) => events.push(event));
  const output = session.command(line);
  stop();
  return { events, output };
}

/** The file system in a drive, after a sync. */
export function synced(session: ShellSession, unit = 0) {
  session.command('sync; sync');
  session.wait(2);
  return openVolume(session.machine.drive(`rk${unit}`).medium.toBytes());
}
