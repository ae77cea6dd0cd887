// Steps that the page's tests share.
import { expect } from 'vitest';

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
