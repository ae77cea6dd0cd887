// One tab writes a machine. The browser itself ends the claim of a tab that is closed or dies, and keeps that of one
// that is only busy.

/** Long enough for a tab that is being reloaded to let go. */
const WAIT_MS = 1200;
/** A busy tab does not even say that it is in the way, so silence counts as a claim, after longer. */
const SILENCE_MS = 4000;

type Release = () => void;

function claimLock(name: string): Promise<Release | undefined> {
  return new Promise((resolve) => {
    const hold = (): Promise<void> => new Promise((release) => resolve(release));
    navigator.locks.request(name, { signal: AbortSignal.timeout(WAIT_MS) }, hold).catch((error) => {
      // Where storage is forbidden so are locks, and there is nothing to keep another tab from.
      resolve(error.name === 'SecurityError' ? () => {} : undefined);
    });
  });
}

/**
 * A page that is not served securely has no locks, so an empty database stands in for one. It cannot be deleted while a
 * tab has it open, and whoever makes it anew has the claim.
 */
function claimDatabase(name: string): Promise<Release | undefined> {
  return new Promise((resolve) => {
    let wanted = true;
    const giveUpAfter = (milliseconds: number): unknown =>
      setTimeout(() => {
        wanted = false;
        resolve(undefined);
      }, milliseconds);
    const withoutStorage = (): void => resolve(() => {});
    const create = (): void => {
      const request = indexedDB.open(name);
      let created = false;
      request.onerror = withoutStorage;
      request.onupgradeneeded = (): void => {
        created = true;
      };
      request.onsuccess = (): void => {
        const release = (): void => request.result.close();
        if (!created || !wanted) release();
        resolve(created ? release : undefined);
      };
    };
    try {
      const deletion = indexedDB.deleteDatabase(name);
      deletion.onerror = withoutStorage;
      deletion.onblocked = (): unknown => giveUpAfter(WAIT_MS);
      deletion.onsuccess = (): unknown => wanted && create();
      giveUpAfter(SILENCE_MS);
    } catch {
      withoutStorage();
    }
  });
}

/** Gives the function that ends the claim, or undefined if another tab has it. */
export function claim(machine: string): Promise<Release | undefined> {
  const name = `pdp11-lab ${machine}`;
  return navigator.locks ? claimLock(name) : claimDatabase(name);
}
