// The page never discards work without a word.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { useSite, visitor } from '../support/browser.ts';
import { needMedia, readMedia, V6_ROOT } from '../support/media.ts';
import { dataPack, filesOn, withBlockAlsoFree } from '../support/packs.ts';
import { Rig } from '../support/rig.ts';
import { CATALOGUE_MEDIA, mirror } from '../support/server.ts';
import { starterWith } from '../support/unix.ts';
import { unpack } from '../time/support.ts';

const visit = useSite();

const echo = (user, text: string, path: string) =>
  user.type(`echo ${text} >${path}\n`, new RegExp(`${text} >${path}\n#$`));
const cat = (user, path: string, text: string) => user.type(`cat ${path}\n`, new RegExp(`cat ${path}\n${text}\n#$`));

async function atPrompt(hash = '', options = {}) {
  const user = await visit(hash, options);
  await user.sees(/#$/);
  return user;
}

/** Closes the page, and opens it again with this after its `#`. */
async function followLink(user, hash: string) {
  const address = user.page.url().split('#')[0];
  await user.page.goto('about:blank');
  await user.page.goto(address + hash);
}

async function choose(user, label: string) {
  await user.page.getByLabel('System').selectOption({ label });
  await expect.poll(() => user.page.getByLabel('System').evaluate((list) => list.selectedOptions[0].text)).toBe(label);
}

/** As a page that is not served securely is. */
const overPlainHttp = (page) =>
  page.context().addInitScript(() => {
    for (const [owner, name] of [
      [Navigator, 'locks'],
      [Navigator, 'storage'],
      [Crypto, 'subtle'],
      [Crypto, 'randomUUID'],
    ])
      delete owner.prototype[name];
  });

describe('settings', () => {
  test('belong to a machine, and a link with others syncs it before it boots', async () => {
    const user = await atPrompt('#tab=cache&profile=v7');
    await echo(user, 'kept', 'f');
    await user.drop('.console', 'mine.rk05', starterWith({ mine: 'mine\n' }).bytes);
    await user.sees(/commands\n+#$/);
    await user.enter('Buffers', '30');
    await expect.poll(() => user.page.url()).toMatch(/own.*nbuf=30/);
    await choose(user, 'Starter pack');
    await user.sees(/kept >f\n#$/);
    expect(new URL(user.page.url()).hash).toBe('#tab=cache&profile=v7');
    await echo(user, 'more', 'g');

    await followLink(user, '#nbuf=20&model=11/70&tab=cache');
    await user.sees(/commands\n+#$/);
    await cat(user, 'f g', 'kept\nmore');
    expect(await user.page.locator('[data-buffer]').count()).toBe(20);
    await followLink(user, '');
    await user.sees(/more\n#$/);
    expect([new URL(user.page.url()).hash, [...user.questions], user.errors]).toEqual(['#model=11/70&nbuf=20', [], []]);
  });

  test('of a real Unix are not changed, nor is its pack downloaded, without asking', async (context) => {
    needMedia(context, V6_ROOT);
    const user = await atPrompt();
    await user.drop('main', 'v6.rk05', readMedia(V6_ROOT));
    await user.sees(/^@$/);
    await user.type('rkunix\n', /login:$/);
    await user.type('root\n');
    await user.type('echo kept >f\n', />f\n#$/i);
    user.questions.answer = false;
    await followLink(user, '#system=own&model=11/40&tab=drives');
    await user.sees(/>f\n#$/i);
    await expect.poll(() => new URL(user.page.url()).hash).toBe('#system=own&tab=drives');
    for (const button of ['Download rk0', 'Write-protect rk0', 'Unload rk0', 'Boot']) {
      const asked = user.questions.length;
      await user.click(button);
      await expect.poll(() => user.questions[asked], { message: button }).toMatch(/not written/);
    }
    await user.type('cat f; sync; sleep 2\n', /\nkept\n#$/i);
    expect(filesOn(await user.downloaded('Download rk0')).f).toBe('kept\n');
    expect(user.questions).toHaveLength(5);
  });
});

test('every way of starting a new future asks, and the old one is kept', async () => {
  const user = await atPrompt();
  const { page, tab, click, enter, shows, questions } = user;
  await user.type('sleep 2\n');
  await echo(user, 'later', 'f');
  await tab('Debugger');
  await enter('Monitor command', 'travel 2');
  await shows('.past', 'This is the past');
  questions.answer = false;
  const ways = [
    ['Debugger', () => click('Switch 3')],
    ['Debugger', () => enter('Monitor command', 'boot rk0')],
    ['Debugger', () => enter('Monitor command', 'travel here')],
    ['Controller', () => page.locator('[data-field=IDE]').click()],
    ['Cache', () => page.getByLabel('Read-ahead').selectOption('off')],
    ['Cache', () => page.getByLabel('Model').selectOption('11/70')],
    ['Cache', () => click('Boot')],
    ['Drives', () => click('Write-protect rk0')],
    ['Drives', () => click('Reset rk0')],
    ['Drives', () => user.drop('[data-drive="1"]', 'data.rk05', dataPack())],
    ['Files', () => user.drop('.files', 'new', Buffer.from('x'))],
    ['Files', () => page.locator('.xterm-helper-textarea').press('x')],
  ];
  for (const [index, [name, act]] of ways.entries()) {
    await tab(name);
    await act();
    await expect.poll(() => questions[index], { message: String(act) }).toContain('new future');
  }
  expect([await page.locator('.past').count(), await page.getByLabel('Model').inputValue()]).toEqual([1, '11/45']);
  const rig = new Rig();
  rig.files.set('s', await user.downloaded('Save the present'));
  expect(await rig.do('restore s').then(() => rig.type('cat f\r'))).toContain('\nlater\n');

  questions.answer = true;
  await click('Boot');
  await shows('.news', 'old future is kept');
  await user.sees(/commands\n+#$/);
  await user.type('cat f\n', /no such file/);
  await choose(user, 'Starter pack, old future');
  await user.sees(/later >f\n#$/);
  await cat(user, 'f', 'later');
  expect(user.errors).toEqual([]);
});

test('machines and packs are named, copied, downloaded and deleted, and an unloaded pack comes back', async () => {
  const prepare = (page) =>
    page.addInitScript(() => Object.assign(StorageManager.prototype, { persist: async () => true }));
  const user = await atPrompt('#tab=drives', { prepare });
  const { page, tab, click, enter, shows, downloaded } = user;
  await user.drop('[data-drive="1"]', 'data.rk05', dataPack());
  await shows('[data-drive="1"]', 'data.rk05');
  await user.type('mount /dev/rk1 /mnt\n', /mnt\n#$/);
  await echo(user, 'kept', '/mnt/f');
  expect(filesOn(await downloaded('Download rk1'))).toEqual({ f: 'kept\n' });
  await echo(user, 'too', '/mnt/g');
  await click('Unload rk1');
  await shows('.news', 'data.rk05 is kept');
  await page.reload();
  await tab('Machines');
  await enter('Name of pack data.rk05', '<b>notes');
  await click('Copy pack <b>notes');
  expect(filesOn(await downloaded('Download pack <b>notes (copy).rk05'))).toEqual({ f: 'kept\n', g: 'too\n' });
  await click('Delete pack <b>notes (copy).rk05');
  await page.getByLabel('Load <b>notes into').selectOption('1');
  await shows('[data-pack="<b>notes"]', 'rk1 of Starter pack');
  await cat(user, '/mnt/g', 'too');
  await shows('#panel', 'has promised to keep');

  await click('Copy machine Starter pack');
  await enter('Name of machine Starter pack, copy', 'Homework');
  await click('Open Homework');
  await shows('[data-machine=starter-2]', 'Is open');
  await echo(user, 'homework', 'h');
  await click('Open Starter pack');
  await shows('[data-machine=starter]', 'Is open');
  await user.type('cat h\n', /no such file/);
  const rig = new Rig();
  rig.files.set('s', await downloaded('Download machine Homework'));
  expect(await rig.do('restore s').then(() => rig.type('cat h /mnt/f\r'))).toContain('\nhomework\nkept\n');
  await click('Delete machine Homework');
  await expect.poll(() => page.locator('[data-pack], [data-machine]').count()).toBe(3);
  expect([user.questions.length, user.errors]).toEqual([2, []]);
});

test('a pack of a machine that is not open is downloaded with the files that were never synced', async () => {
  const user = await atPrompt();
  await echo(user, 'kept', 'f');
  await followLink(user, '#system=v6&tab=machines');
  expect(filesOn(await user.downloaded('Download pack starter.rk05')).f).toBe('kept\n');
});

test('a pack that is reset, or repaired, is kept as it was', async () => {
  const user = await atPrompt('#tab=drives');
  await echo(user, 'kept', 'f');
  await user.click('Reset rk0');
  await user.shows('.news', 'before reset');
  await user.drop('[data-drive="1"]', 'bad.rk05', withBlockAlsoFree(dataPack({ f: 'theirs' }), '/f'));
  await user.click('Repair it');
  await user.shows('.news', /is repaired: the free list.*before repair/);
  expect(filesOn(await user.downloaded('Download rk1'))).toEqual({ f: 'theirs' });
  await user.tab('Machines');
  expect(filesOn(await user.downloaded('Download pack starter (before reset).rk05')).f).toBe('kept\n');
});

test('V6 is chosen by hand over plain http, and getting it again keeps the drives that have been changed', async (context) => {
  needMedia(context, ...Object.values(CATALOGUE_MEDIA));
  const user = await visit(`#system=v6&kernel=hosted&tab=drives&mirror=${await mirror()}`, { prepare: overPlainHttp });
  const files = Object.entries(CATALOGUE_MEDIA).map(([name, medium]) => ({
    name,
    mimeType: '',
    buffer: Buffer.from(readMedia(medium)),
  }));
  await user.page.getByLabel('I have the files').setInputFiles(files);
  await user.sees(/stty -lcase\n#$/);
  await echo(user, 'kept', '/usr/doc/mine');
  await user.click('Unload rk0');
  await user.click('Download and boot');
  await user.shows('.news', 'left as they were');
  await user.sees(/stty -lcase\n#$/);
  await cat(user, '/usr/doc/mine', 'kept');
});

test('a recording goes on after a reload', async () => {
  const user = await atPrompt();
  await user.click('Record');
  await echo(user, 'before', 'f');
  await user.page.reload();
  await user.sees(/before >f\n#$/);
  await cat(user, 'f', 'before');
  const rig = new Rig();
  rig.files.set('r', await user.downloaded('End recording'));
  expect(await rig.do('replay r')).toMatch(/^echo before >f\s+# cat f\s+before\s+# \nEnd of the recording/);
});

test("an experiment of one's own is kept, and is in the link", async () => {
  const experiment = (name: string) => ({
    name: `${name}.json`,
    mimeType: '',
    buffer: Buffer.from(JSON.stringify({ version: 1, name, question: `Why ${name} – é?`, workload: { blocks: 4 } })),
  });
  const [teacher, student] = [await visit('#tab=lab'), await visit('#tab=lab')];
  for (const [user, name] of [
    [teacher, 'theirs'],
    [student, 'ours'],
  ]) {
    await user.page.getByLabel('Open your own').setInputFiles(experiment(name));
    await user.shows('.question', `Why ${name}`);
  }
  await followLink(student, new URL(teacher.page.url()).hash);
  await student.shows('.question', 'Why theirs – é?');
  await student.click('Run');
  await student.shows('.rows', 'Timeline');
  await followLink(student, '#tab=lab');
  await student.page.getByLabel('Experiment').selectOption({ label: 'mine: ours' });
  await student.shows('.question', 'Why ours');
});

test.each([
  ['photo.jpg', Buffer.from('\xff\xd8\xff\xe1\x01\x02Exif\0\0', 'latin1'), 'a JPEG picture'],
  ['IMG_1.HEIC', Buffer.from('\0\0\0\x18ftypheic', 'latin1'), 'a photograph'],
  ['notes.txt', Buffer.from('Dear diary, café\n'.repeat(512)), 'a text file'],
  ['notes', Buffer.from('\ufeffDear diary\r\n', 'utf16le'), 'a text file'],
])('%s is named for what it is, and the machine is untouched', async (name, bytes, what) => {
  const user = await atPrompt();
  await user.type('chdir /tmp\n', /tmp\n#$/);
  await user.drop('.console', name, bytes);
  await user.shows('.problem', `${name}: not an RK05 pack: it seems to be ${what}`);
  await user.type('pwd\n', /\n\/tmp\n#$/);
});

test('over plain http a busy tab stays the one writer, and the other can keep its copy', async () => {
  const first = await atPrompt('', { prepare: overPlainHttp });
  const second = visitor(await first.page.context().newPage());
  const busy = first.page.evaluate(() => {
    for (const end = Date.now() + 6000; Date.now() < end; );
  });
  await second.page.goto(first.page.url());
  await second.shows('[role=alert]', 'Another tab has these packs open');
  await busy;
  await second.sees(/#$/);
  await echo(second, 'second', 'f');
  await second.click('Keep this copy');
  await expect.poll(() => second.page.url()).toContain('system=starter-2');
  await echo(first, 'first', 'f');
  for (const [user, text] of [
    [first, 'first'],
    [second, 'second'],
  ]) {
    await user.page.reload();
    await user.sees(/#$/);
    await cat(user, 'f', text);
    expect(await user.page.locator('[role=alert]').count()).toBe(0);
  }
});

test("a snapshot has nothing of another machine's console or memory", async () => {
  const user = await atPrompt();
  await user.type('echo secret\n', /\nsecret\n#$/);
  await user.drop('.console', 'mine.rk05', starterPack());
  await user.sees(/commands\n+#$/);
  const { contents, data } = unpack(await user.downloaded('Save'));
  expect(contents.run.console.transcript.text).toMatch(/^pdp11-lab: a small/);
  expect([JSON.stringify(contents).includes('secret'), data.includes('secret')]).toEqual([false, false]);
});

test('text stays in order when the speed is changed, however slow the storage', async () => {
  const user = await atPrompt();
  await user.page.evaluate(() => {
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      const made = transaction.apply(this, args);
      const [store, end] = [made.objectStore(made.objectStoreNames[0]), Date.now() + 60];
      const linger = () => Date.now() < end && store.count().addEventListener('success', linger);
      linger();
      return made;
    };
  });
  await user.page.getByLabel('Speed').selectOption('real');
  await user.type('cat medium\n', /block 0/);
  for (let round = 0; round < 30; round++) {
    await user.page.getByLabel('Speed').selectOption(round % 2 ? 'real' : '1/10');
    const lines = (await user.screen()).split('\n').filter((line) => !line.startsWith('#'));
    for (const line of lines.slice(
      lines.findIndex((each) => each.startsWith('medium')),
      -1,
    ))
      expect(line).toMatch(/^(?=.{63}$)medium: block \d+, line \d \.+$/);
  }
});

test('a query that was printed before is not answered again after a reload', async () => {
  const user = await atPrompt();
  await user.drop('.console', 'mine.rk05', starterWith({ q: '\x1b[c\x1b[6n\n' }).bytes);
  await expect.poll(() => user.page.url()).toContain('own');
  await user.sees(/commands\n+#$/);
  await user.type('cat q\n', /cat q\n+#/);
  await user.page.keyboard.press('Control+c');
  await user.type('echo first\n', /\nfirst\n#$/);
  await user.page.reload();
  await user.sees(/\nfirst\n#$/);
  await user.type('echo second\n', /\nsecond\n#$/);
});

test('what version 1 stored opens whole: packs, unsynced files, settings, and the machine of your own', async () => {
  const dump = gunzipSync(readFileSync(new URL('storage-1.json.gz', import.meta.url))).toString();
  const user = await visit('blank', {
    prepare: (page) => page.route('**/blank', (route) => route.fulfill({ contentType: 'text/html', body: '' })),
  });
  await user.page.evaluate(async (text) => {
    const stores = JSON.parse(text, (_, value) =>
      value?.hex === undefined ? value : Uint8Array.from(value.hex.match(/../g), (pair) => Number.parseInt(pair, 16)),
    );
    const request = indexedDB.open('pdp11-lab', 1);
    request.onupgradeneeded = () => {
      for (const [name, entries] of Object.entries(stores)) {
        const store = request.result.createObjectStore(name);
        for (const [key, value] of entries) store.put(value, key);
      }
    };
    await new Promise((done) => request.addEventListener('success', () => done(request.result.close())));
  }, dump);
  await user.page.goto(new URL('.', user.page.url()).href);
  await user.sees(/in the cache >g\n#$/);
  await cat(user, 'f g /mnt/d', 'on disk\nin the cache\non drive 1');
  expect(new URL(user.page.url()).hash).toBe('#nbuf=20');
  await choose(user, 'My own packs');
  await user.sees(/commands\n+#$/);
  await cat(user, 'mine h', 'my own\nown cache');
  expect([await user.page.locator('.notice').count(), user.errors]).toEqual([0, []]);
});

const STEPS = fc.array(
  fc.tuple(
    fc.constantFrom(
      'write',
      'write',
      'write',
      'reload',
      'link',
      'switch',
      'unload',
      'protect',
      'download',
      'go back',
      'set',
    ),
    fc.nat(99),
  ),
  { minLength: 14, maxLength: 14 },
);

test.each(
  fc
    .sample(fc.noBias(STEPS), {
      seed: Number(process.env.WORK_SEED ?? 13),
      numRuns: Number(process.env.PAGE_RUNS ?? 3),
    })
    .map((steps, index) => ({ steps, index })),
)('after random run $index, with reloads and links, every finished file is on a clean pack', async ({ steps }) => {
  const user = await atPrompt('#tab=drives');
  const { page, tab, click, shows, downloaded } = user;
  const files = [{}, {}];
  let count = 0;
  /** The machine has dealt with all that came before. */
  const ready = () => user.sees(/#$/).then(() => user.type(`echo ${++count}\n`, new RegExp(`\n${count}\n#$`)));
  const check = async (unit: number) =>
    expect(filesOn(await downloaded(`Download rk${unit}`), unit ? '/' : '/tmp')).toEqual(files[unit]);
  const actions = {
    async write(choice) {
      await user.type('mount /dev/rk1 /mnt\n', /mnt\n(.*busy\n)?#$/);
      await echo(user, `text${count}`, `${choice % 2 ? '/mnt' : '/tmp'}/f${choice % 3}`);
      files[choice % 2][`f${choice % 3}`] = `text${count}\n`;
    },
    reload: () => page.reload(),
    link: (choice) =>
      followLink(
        user,
        `#tab=drives&${['nbuf=20', 'model=11/70', 'profile=v7', 'nbuf=9&queue=scan', 'speed=fast'][choice % 5]}`,
      ),
    async switch() {
      await choose(user, 'Unix V5');
      await shows('.offer', 'Caldera');
      await choose(user, 'Starter pack');
    },
    async unload() {
      await click('Unload rk1');
      await tab('Machines');
      await page.getByLabel('Load data.rk05 into').selectOption('1');
      await shows('[data-pack="data.rk05"]', 'rk1 of');
    },
    async protect(choice) {
      for (const text of ['Protected', /Protect\n/])
        await click(`Write-protect rk${choice % 2}`).then(() => shows(`[data-drive="${choice % 2}"]`, text));
    },
    download: (choice) => check(choice % 2),
    async 'go back'(choice) {
      await click('Previous disk event');
      await shows('.past', 'This is the past');
      await check(0);
      await (choice % 2 ? page.reload() : click('Return to the present').then(() => click('Continue')));
    },
    set: (choice) => tab('Cache').then(() => page.getByLabel('Profile').selectOption(choice % 2 ? 'v7' : 'v6')),
  };
  await user.drop('[data-drive="1"]', 'data.rk05', dataPack());
  await shows('[data-drive="1"]', 'data.rk05');
  for (const [name, choice] of steps) {
    await ready();
    await actions[name](choice);
    await tab('Drives');
  }
  await ready();
  await page.reload();
  await ready();
  for (const unit of [0, 1]) await check(unit);
  expect([[...user.questions], await page.locator('.problem').count(), user.errors]).toEqual([[], 0, []]);
});
