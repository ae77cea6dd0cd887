// The user's own experiments: kept in the browser, and packed small enough for a link to hold one.
import { type Signal, signal } from '@preact/signals';
import { deflateSync, Inflate, strFromU8, strToU8 } from 'fflate';
import { bytesOfText, textOfBytes } from '../../src/common/text.ts';
import { type Experiment, parseExperiment } from '../../src/lab/experiment.ts';
import { messageOf, warning } from './notices.ts';
import { keepExperiment, loadExperiments } from './storage.ts';

const LONGEST_TEXT = 4 * 1024 * 1024;
/** A piece this small cannot unpack to more than about a megabyte. */
const PIECE = 1024;

/** Their texts. */
export const ownExperiments: Signal<readonly string[]> = signal([]);

const loaded = loadExperiments().then(
  (texts) => {
    ownExperiments.value = [...new Set([...texts, ...ownExperiments.peek()])];
  },
  () => {},
);

/** Raw DEFLATE, in the base 64 of addresses. */
export const packExperiment = (text: string): string =>
  btoa(textOfBytes(deflateSync(strToU8(text)))).replace(/[+/=]/g, (each) => ({ '+': '-', '/': '_' })[each] ?? '');

/** Undefined if it is none, or too long. */
export function unpackExperiment(packed: string): string | undefined {
  try {
    const bytes = bytesOfText(atob(packed.replace(/[-_]/g, (each) => (each === '-' ? '+' : '/'))));
    let text = '';
    const stream = new Inflate((piece) => {
      text += textOfBytes(piece);
    });
    for (let at = 0; at < bytes.length && text.length <= LONGEST_TEXT; at += PIECE)
      stream.push(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length);
    return text.length > 0 && text.length <= LONGEST_TEXT ? strFromU8(bytesOfText(text)) : undefined;
  } catch {
    return undefined;
  }
}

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
