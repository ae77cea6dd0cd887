// Whatever a user does to a hosted machine, in whatever order, every finished file is found afterwards on a clean pack.
// The built command is driven at its prompt, and a model says what each pack should hold.
/** @module-tag long */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { scratch } from '../support/command.ts';
import { dataPack, filesOn } from '../support/packs.ts';
import { rounds } from '../support/rounds.ts';

const RUNS = Number(process.env.WORK_RUNS ?? rounds(12));
const SEED = Number(process.env.WORK_SEED ?? 13);
const SETTINGS = ['raflg=0', 'raflg=1', 'profile=v7', 'profile=v6', 'queue=scan', 'overlap=1', 'nbuf=9', 'nbuf=40'];
/** Where each drive's test files go, in the guest and on the pack. */
const FOLDERS = [
  ['/tmp', '/tmp'],
  ['/mnt', '/'],
];

/** `loading` tells each time that a pack is put in a drive from the others. With no `file`, it is only in memory. */
type Loaded = { loading: number; file?: string; files: Record<string, string>; locked: boolean };
type Model = { drives: (Loaded | undefined)[]; mounted: boolean };

class User {
  folder = scratch({ root: starterPack(), a: dataPack(), b: dataPack() });
  process = this.folder.start(['boot', 'root', 'a']);
  model: Model = {
    drives: ['root', 'a'].map((file, loading) => ({ loading, file, files: {}, locked: false })),
    mounted: false,
  };
  onDisk: Record<string, Record<string, string>> = { root: {}, a: {}, b: {} };
  past: { time: string; model: Model }[] = [];
  saved: Model | undefined;
  count = 2;

  async do(...commands: string[]) {
    let printed = '';
    for (const command of commands) printed += await this.process.type(`${command}\n`, /pdp11> $/);
    expect(printed).not.toMatch(/err on dev|bad (block|inode|count)|panic|exactly|drift|internal/);
    return printed;
  }

  type(line: string) {
    return this.do(`send "${line}\\r"`, 'go until "\\n# "');
  }

  async note() {
    const [, time] = /Time: ([\d.]+)/.exec(await this.do('step 2', 'show time'));
    this.past.push({ time, model: structuredClone(this.model) });
    await this.do('step 2');
    for (const drive of this.model.drives) if (drive?.file) this.onDisk[drive.file] = { ...drive.files };
  }

  async mount() {
    if (!this.model.mounted && this.model.drives[1]) await this.type('mount /dev/rk1 /mnt');
    this.model.mounted ||= this.model.drives[1] !== undefined;
  }

  async exports(unit: number) {
    await this.do(`export rk${unit} copy`);
    expect(filesOn(this.folder.read('copy'), FOLDERS[unit][1])).toEqual(this.model.drives[unit].files);
  }
}

const ACTIONS: Record<string, (user: User, choice: number) => Promise<unknown>> = {
  async write(user, choice) {
    const unit = choice % 3 ? 1 : 0;
    await user.mount();
    const drive = user.model.drives[unit];
    const [name, text] = [`f${choice % 5}`, `text ${user.count++}`];
    if (!drive && !user.model.mounted) return;
    const printed = await user.type(`echo ${text} >${FOLDERS[unit][0]}/${name}`);
    // A write that cannot be kept is refused at once.
    expect(printed.includes('sh: ')).toBe(!drive || drive.locked);
    if (drive && !drive.locked) drive.files[name] = `${text}\n`;
  },
  async remove(user, choice) {
    const drive = user.model.drives[1];
    if (!drive || drive.locked) return;
    await user.mount();
    await user.type(`cp /medium /mnt/m; rm /mnt/m /mnt/f${choice % 5}`);
    delete drive.files[`f${choice % 5}`];
  },
  sync: (user) => user.type('sync'),
  async detach(user) {
    await user.do('detach rk1');
    user.model.drives[1] = undefined;
  },
  async attach(user, choice) {
    const file = 'ab'[choice % 2];
    await user.do(`attach rk1 ${file}`);
    user.model.drives[1] = { loading: user.count++, file, files: { ...user.onDisk[file] }, locked: false };
  },
  async reloadRoot(user, choice) {
    const [root] = user.model.drives;
    if (!root.file) return;
    await user.do(...(choice % 2 ? ['detach rk0'] : []), 'attach rk0 root');
    Object.assign(root, { loading: user.count++, locked: false });
  },
  async protect(user, choice) {
    const drive = user.model.drives[choice % 2];
    if (!drive) return;
    drive.locked = !drive.locked;
    await user.do(`set rk${choice % 2} ${drive.locked ? 'locked' : 'writeenabled'}`);
  },
  export: async (user, choice) => user.model.drives[choice % 2] && user.exports(choice % 2),
  async save(user) {
    await user.do('save snapshot');
    user.saved = structuredClone(user.model);
  },
  async restore(user) {
    if (!user.saved) return;
    await user.do('restore snapshot');
    user.model = structuredClone(user.saved);
    user.past = [];
    for (const drive of user.model.drives) if (drive) Object.assign(drive, { file: undefined, loading: user.count++ });
  },
  async goBack(user, choice) {
    const index = choice % user.past.length;
    const { time, model } = user.past[index];
    const present = user.model;
    await user.do(`travel ${time}`);
    user.model = structuredClone(model);
    await user.exports(0);
    if (choice % 3 === 0) {
      user.model = present;
      return user.do('travel now');
    }
    await user.do('travel here');
    user.past.length = index;
    for (const drive of user.model.drives)
      if (drive) drive.file = present.drives.find((each) => each?.loading === drive.loading)?.file;
  },
  set: (user, choice) => user.do(`set kernel ${SETTINGS[choice % SETTINGS.length]}`),
  async reboot(user) {
    await user.do('set rk0 writeenabled', 'expect "\\n# "', 'boot rk0');
    user.model.drives[0].locked = user.model.mounted = false;
  },
};

const ENDINGS: Record<string, (user: User) => unknown> = {
  quit: (user) => user.process.child.stdin.write('quit\n'),
  'end of input': (user) => user.process.child.stdin.end(),
  signal: (user) => user.process.child.kill('SIGTERM'),
  'quit in the past': (user) => user.do(`travel ${user.past[0].time}`).then(() => ENDINGS.quit(user)),
  async 'the kernel stops'(user) {
    await user.do('send "kill 1\\r"');
    await user.process.type('go until "never"\n', /panic.*pdp11> $/s);
    user.process.child.kill('SIGKILL');
  },
};

const steps = fc.array(
  fc.tuple(fc.constantFrom('write', 'write', 'write', 'write', ...Object.keys(ACTIONS)), fc.noBias(fc.nat(999))),
  { minLength: 24, maxLength: 24 },
);
const runs = fc
  .sample(fc.noBias(steps), { seed: SEED, numRuns: RUNS })
  .map((each, index) => ({ index, steps: each, ending: Object.keys(ENDINGS)[index % 5] }));

test.each(runs)('run $index, ended by $ending', async ({ steps, ending }) => {
  const user = new User();
  await user.process.sees('# ');
  await user.process.type('\x05', /pdp11> $/);
  await user.note();
  for (const [name, choice] of steps) {
    await ACTIONS[name](user, choice);
    await user.note();
  }
  for (const [unit, drive] of user.model.drives.entries()) if (drive && !drive.file) await user.exports(unit);
  await ACTIONS.write(user, 1);
  await user.note();
  await ENDINGS[ending](user);
  await user.process.ended;
  for (const [file, files] of Object.entries(user.onDisk))
    expect(filesOn(user.folder.read(file), file === 'root' ? '/tmp' : '/'), file).toEqual(files);
});
