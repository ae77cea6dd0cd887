// One writer to a pack. A claim is an empty file named after the pack's inode and the process that makes it, so a dead
// process's claim is seen to be void. Each process makes its claim and then looks for others, so two cannot both win.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir, uptime } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../common/errors.ts';
import { systemCause } from './files.ts';
import { complain } from './report.ts';

/** Shared by all users, whatever their TMPDIR. */
const FOLDER = process.env.PDP11_LAB_LOCKS || join(process.platform === 'win32' ? tmpdir() : '/tmp', 'pdp11-lab-locks');
const STICKY_FOR_ALL = 0o1777;
/** Among the fields of /proc/PID/stat that follow the name. */
const Stat = { state: 0, startTime: 19 } as const;
/** These begin the names of the claims to read and to share. */
const READER = 'r';
const SHARER = 's';

/**
 * Every claim keeps a replacement off the file. `read` is for one who has a copy of it, and does no more. `share` is for
 * one who reads it bit by bit, so it and `write` keep writers off too.
 */
export type Claim = 'read' | 'share' | 'write' | 'replace';

/** Tells a process from a later one with its number: '' if the system cannot. Undefined if it has ended. */
function birthOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return undefined;
  }
  try {
    if (!existsSync('/proc/self/stat')) {
      const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC' };
      return execFileSync('ps', ['-o', 'lstart=', '-p', String(pid)], {
        encoding: 'latin1',
        stdio: 'pipe',
        env,
      }).replace(/\W/g, '');
    }
    const fields = readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/.*\) /s, '').split(' ');
    return fields[Stat.state] === 'Z' ? undefined : fields[Stat.startTime];
  } catch {
    return '';
  }
}

function isVoid(name: string, pid: number, birth: string): boolean {
  const now = birthOf(pid);
  if (now === undefined) return true;
  if (now !== '' && birth !== '') return now !== birth;
  const made = statSync(join(FOLDER, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return made < Date.now() - 1000 * uptime();
}

function remove(name: string): void {
  try {
    rmSync(join(FOLDER, name), { force: true });
  } catch {
    // It is another user's.
  }
}

let claims = 0;
let ownBirth: string | undefined;
let toldOfNoLocks = false;
const held = new Set<string>();
process.once('exit', () => held.forEach(remove));

/** Gives the function that ends the claim. Throws if another process has one that stands in the way. */
export function claimFile(identity: string, claim: Claim): () => void {
  const file = identity.replace(':', '_');
  ownBirth ??= birthOf(process.pid);
  const own = [
    { read: READER, share: SHARER, write: '', replace: '' }[claim] + file,
    process.pid,
    ownBirth,
    claims++,
  ].join('-');
  const rivals = { read: [], share: [''], write: ['', SHARER], replace: ['', SHARER, READER] }[claim].map(
    (kind) => kind + file,
  );
  let names: string[] = [];
  try {
    try {
      if (mkdirSync(FOLDER, { recursive: true })) chmodSync(FOLDER, STICKY_FOR_ALL);
      writeFileSync(join(FOLDER, own), '');
    } finally {
      // The claims of others count even if this process can make none.
      if (statSync(FOLDER, { throwIfNoEntry: false })?.isDirectory()) names = readdirSync(FOLDER);
    }
  } catch (error) {
    if (claim === 'write' && !toldOfNoLocks) {
      toldOfNoLocks = true;
      complain(
        `${FOLDER}: ${systemCause(error) ?? error}, so packs cannot be locked, and nothing keeps a second writer off them. PDP11_LAB_LOCKS names another folder`,
      );
    }
  }
  for (const name of names) {
    const [claimed, pid, birth] = name.split('-');
    if (!/^[1-9]\d{0,8}$/.test(pid) || Number(pid) === process.pid) continue;
    if (isVoid(name, Number(pid), birth)) remove(name);
    else if (rivals.includes(claimed)) {
      remove(own);
      const wayOut =
        claim === 'write'
          ? `${claimed === file ? 'and a pack can have only one writer' : 'and is reading it'}; --discard works on a copy`
          : 'so it is not written over; choose another name';
      const doubt = birth === '' ? `. If that is not pdp11-lab, delete ${join(FOLDER, name)}` : '';
      throw new InputError(`process ${pid} has it in use, ${wayOut}${doubt}`);
    }
  }
  held.add(own);
  return () => {
    held.delete(own);
    remove(own);
  };
}
