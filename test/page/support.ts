// Steps that the page's tests share.
import { expect } from 'vitest';
import { flatten } from '../../src/common/program.ts';
import { assemble } from '../../src/isa/assemble.ts';

export const echo = (user, text: string, path: string) =>
  user.type(`echo ${text} >${path}\n`, new RegExp(`${text} >${path}\n#$`));
export const cat = (user, path: string, text: string) =>
  user.type(`cat ${path}\n`, new RegExp(`cat ${path}\n${text}\n#$`));

/** Opens the page with `visit`, from `useSite`, and waits for the shell's prompt. */
export async function atPrompt(visit, hash = '', options = {}) {
  const user = await visit(hash, options);
  await user.sees(/#$/);
  return user;
}

/** Closes the page, and opens it again with this after its `#`. */
export async function followLink(user, hash: string) {
  const address = user.page.url().split('#')[0];
  await user.page.goto('about:blank');
  await user.page.goto(address + hash);
}

export async function choose(user, label: string) {
  await user.page.getByLabel('System').selectOption({ label });
  await expect.poll(() => user.page.getByLabel('System').evaluate((list) => list.selectedOptions[0].text)).toBe(label);
}

/** Removes the browser features that a page lacks when it is served over plain http. */
export const overPlainHttp = (page) =>
  page.context().addInitScript(() => {
    for (const [owner, name] of [
      [Navigator, 'locks'],
      [Navigator, 'storage'],
      [Crypto, 'subtle'],
      [Crypto, 'randomUUID'],
    ])
      delete owner.prototype[name];
  });

/** Whether any bytes or string in the page's storage have this text in them. */
export const isStored = (page, text: string) =>
  page.evaluate(async (text) => {
    const result = (request) => new Promise((done) => request.addEventListener('success', () => done(request.result)));
    const has = (value) =>
      ArrayBuffer.isView(value)
        ? new TextDecoder('latin1').decode(value).includes(text)
        : typeof value === 'string'
          ? value.includes(text)
          : typeof value === 'object' && Object.values(value ?? {}).some(has);
    const database = await result(indexedDB.open('pdp11-lab'));
    const names = [...database.objectStoreNames];
    const transaction = database.transaction(names);
    const stores = await Promise.all(names.map((name) => result(transaction.objectStore(name).getAll())));
    database.close();
    return has(stores);
  }, text);

/** Fits devices in the Drives tab, which is open. */
export async function add(user, ...devices: string[]) {
  for (const name of devices) {
    await user.page.getByLabel('Add a device').selectOption(name);
    await user.page.locator(`[data-device="${name}"]`).waitFor();
  }
}

export async function monitor(user, line: string) {
  await user.tab('Debugger');
  await user.enter('Monitor command', line);
}

/** A boot block, from assembly language with ` | ` between its lines. */
export function bootBlock(source: string, length = 512) {
  const { segments, ends } = assemble(`nop | ${source}`.replaceAll(' | ', '\n'), { origin: 0 });
  return Buffer.concat([flatten(segments, 0, ends.text)], length);
}

/** A program that prints the text, and halts. */
export const saying = (text: string) =>
  bootBlock(`mov #text, r2 | 1$: tstb @#177564 | bpl 1$ | movb (r2)+, @#177566 | bne 1$ | halt
    text: .ascii "${text}" | .byte 0`);

/** What the browser's storage holds for the page, in bytes. */
export const storedBytes = (page) => page.evaluate(async () => (await navigator.storage.estimate()).usage);
