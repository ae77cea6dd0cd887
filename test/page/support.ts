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
