// What the page has to tell the user.
import { type Signal, signal } from '@preact/signals';

/** About the last thing that was asked for. It goes when the next thing is. */
export const problem: Signal<string> = signal('');
/** About a state of affairs, such as changes that are not being kept. It stays. */
export const warning: Signal<string> = signal('');

export interface News {
  readonly text: string;
  readonly offer?: { readonly label: string; readonly act: () => unknown };
}

/** Where something has been kept, or what the user might want to do. It stays until there is other news. */
export const news: Signal<News | undefined> = signal(undefined);

export function tell(text: string | undefined, offer?: News['offer']): void {
  if (text) news.value = { text, offer };
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Does what the user asked for, and says so if it fails. */
export async function attempt(work: () => unknown): Promise<boolean> {
  problem.value = '';
  try {
    await work();
    return true;
  } catch (error) {
    problem.value = messageOf(error);
    return false;
  }
}
