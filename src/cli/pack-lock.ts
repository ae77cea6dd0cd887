// One writer to a pack. A claim is an empty file named after the pack's inode and the process that makes it, so a dead
// process's claim is seen to be void. Each process makes its claim and then looks for others, so two cannot both win.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../common/errors.ts';

/** Shared by all users, whatever their TMPDIR. */
const FOLDER = join(process.platform === 'win32' ? tmpdir() : '/tmp', 'pdp11-lab-locks');
const STICKY_FOR_ALL = 0o1777;
/** Among the fields of /proc/PID/stat that follow the name. */
const Stat = { state: 0, startTime: 19 } as const;

/** Tells a process from a later one with its number, where the system can. Undefined if it has ended. */
function birthOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return undefined;
  }
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/.*\) /s, '').split(' ');
    return fields[Stat.state] === 'Z' ? undefined : fields[Stat.startTime];
  } catch {
    return '';
  }
}

function remove(name: string): void {
  try {
    rmSync(join(FOLDER, name), { force: true });
  } catch {
    // It is another user's.
  }
}

let claims = 0;
const held = new Set<string>();
process.once('exit', () => held.forEach(remove));

/** Gives the function that ends the claim. Throws if another process has one. With nowhere to keep claims, there are none. */
export function lockPack(identity: string): () => void {
  const file = identity.replace(':', '_');
  const own = [file, process.pid, birthOf(process.pid), claims++].join('-');
  let names: string[];
  try {
    if (mkdirSync(FOLDER, { recursive: true })) chmodSync(FOLDER, STICKY_FOR_ALL);
    writeFileSync(join(FOLDER, own), '');
    names = readdirSync(FOLDER);
  } catch {
    return () => undefined;
  }
  for (const name of names) {
    const [claimed, pid, birth] = name.split('-');
    if (!/^[1-9]\d*$/.test(pid) || Number(pid) === process.pid) continue;
    if (![birth, ''].includes(birthOf(Number(pid)) ?? 'dead')) remove(name);
    else if (claimed === file) {
      remove(own);
      throw new InputError(
        `process ${pid} has it in use, and a pack can have only one writer; --discard works on a copy`,
      );
    }
  }
  held.add(own);
  return () => {
    held.delete(own);
    remove(own);
  };
}
