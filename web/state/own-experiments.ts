// The user's own experiments, kept in the browser.
import { type Signal, signal } from '@preact/signals';
import { type Experiment, parseExperiment } from '../../src/lab/experiment.ts';
import { messageOf, warning } from './notices.ts';
import { keepExperiment, loadExperiments } from './storage.ts';

/** Their texts. */
export const ownExperiments: Signal<readonly string[]> = signal([]);

const loaded = loadExperiments().then(
  (texts) => {
    ownExperiments.value = [...new Set([...texts, ...ownExperiments.peek()])];
  },
  () => {},
);

export function experimentOf(text: string | undefined): Experiment | undefined {
  try {
    return text === undefined ? undefined : parseExperiment(text);
  } catch {
    return undefined;
  }
}

/** With `kept` false, it is forgotten. */
export async function rememberExperiment(text: string, kept = true): Promise<void> {
  await loaded;
  if (kept === ownExperiments.peek().includes(text)) return;
  ownExperiments.value = kept
    ? [...ownExperiments.peek(), text]
    : ownExperiments.peek().filter((each) => each !== text);
  await keepExperiment(text, kept).catch((error) => {
    warning.value = `The browser will not store your experiment (${messageOf(error)}). Copy the link, which holds it.`;
  });
}
