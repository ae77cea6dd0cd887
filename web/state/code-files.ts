// The files of the Code tab: the examples, the exercises, and the user's changes to them.
//
// A changed file is kept in the browser's local storage, and is in the link. Code that comes in a link never replaces
// the user's own: it becomes another copy, such as "queue (2).js".
import { computed, type ReadonlySignal, type Signal, signal } from '@preact/signals';
import bread from '../../examples/bread.js?raw';
import driver from '../../examples/driver.js?raw';
import queue from '../../examples/queue.js?raw';
import readAhead from '../../examples/read-ahead.js?raw';
import replacement from '../../examples/replacement.js?raw';
import { InputError } from '../../src/common/errors.ts';
import { EXERCISES, type Exercise } from '../../src/lab/exercises/catalogue.ts';
import { LONGEST_MODULE } from '../../src/modules/user-module.ts';
import { change, link } from './link.ts';
import { messageOf, problem, warning } from './notices.ts';
import { packText, unpackText } from './packed-text.ts';

/** The experiment that shows a kind of code best, its parameters, and the measure to chart. */
interface Trial {
  readonly experiment: string;
  readonly set: string;
  readonly measure?: string;
}

export interface Template extends Trial {
  /** Its file's name, without `.js`. */
  readonly name: string;
  readonly title: string;
  readonly start: string;
  readonly exercise?: Exercise;
}

const SESSION: Trial = { experiment: 'cache-size', set: 'nbuf=8,15,30,60' };
const TRIALS = {
  replace: SESSION,
  readahead: { experiment: 'read-ahead-depth', set: 'readahead=next,depth8' },
  queue: { experiment: 'arm-scheduling', set: 'queue=fifo,sptf;processes=1,4,16' },
  driver: { ...SESSION, measure: 'seconds' },
  bio: { ...SESSION, measure: 'seconds' },
} satisfies Record<string, Trial>;

export const TEMPLATES: readonly Template[] = [
  { name: 'replacement', title: 'Example: a replacement policy', start: replacement, ...TRIALS.replace },
  { name: 'read-ahead', title: 'Example: read-ahead', start: readAhead, ...TRIALS.readahead },
  { name: 'queue', title: 'Example: a queue that knows the rotation', start: queue, ...TRIALS.queue },
  { name: 'driver', title: 'Example: a disk driver', start: driver, ...TRIALS.driver },
  { name: 'bread', title: 'Example: your own bread', start: bread, ...TRIALS.bio },
  ...EXERCISES.map((exercise, index) => ({
    name: `exercise-${exercise.name}`,
    title: `Exercise ${index + 1}: ${exercise.title}`,
    start: exercise.start,
    exercise,
    ...TRIALS[exercise.setting],
  })),
];

/** The number is the version of this format: one item for each file, which holds its text. */
const KEY = 'pdp11-lab code 1: ';
/** In the tab's session storage: the code that this tab last put in its own address. */
const OWN_LINK = 'pdp11-lab code in the link';
/** Browsers limit how often the address may change. */
const LINK_DELAY_MS = 400;

/** Storage may be switched off, or full. */
function stored<Result>(use: () => Result): Result | undefined {
  try {
    return use();
  } catch (error) {
    warning.value = `The browser will not store your code (${messageOf(error)}). Copy the link, which holds it.`;
    return undefined;
  }
}

const readStorage = (): Record<string, string> =>
  Object.fromEntries(
    (stored(() => Object.entries<string>(localStorage)) ?? []).flatMap(([key, text]) =>
      key.startsWith(KEY) ? [[key.slice(KEY.length), text]] : [],
    ),
  );

export const templateOf = (file: string): Template | undefined =>
  TEMPLATES.find(({ name }) => name === file.replace(/ \(\d+\)$/, ''));

/** The text of each file that has been changed, or is a copy. */
export const changed: Signal<Readonly<Record<string, string>>> = signal(readStorage());
/** The file that came in this tab's link, until the user has run it. */
export const fromLink: Signal<string | undefined> = signal(undefined);

export const openFile: ReadonlySignal<string> = computed(() => {
  const { file } = link.value;
  const template = templateOf(file) ?? TEMPLATES[0];
  return templateOf(file) && Object.hasOwn(changed.value, file) ? file : template.name;
});
export const openTemplate: ReadonlySignal<Template> = computed(() => templateOf(openFile.value) ?? TEMPLATES[0]);
export const openText: ReadonlySignal<string> = computed(
  () => changed.value[openFile.value] ?? openTemplate.value.start,
);

/** With no text, the file is forgotten. */
function keep(file: string, text: string | undefined): void {
  const { [file]: _old, ...others } = changed.value;
  changed.value = text === undefined ? others : { ...others, [file]: text };
  stored(() => (text === undefined ? localStorage.removeItem(KEY + file) : localStorage.setItem(KEY + file, text)));
}

let linkTimer: ReturnType<typeof setTimeout> | undefined;

/** Puts the open file in the address, if it differs from what every visitor has. */
export function updateLink(): void {
  const text = changed.peek()[openFile.peek()];
  const code = text === undefined ? '' : packText(text);
  clearTimeout(linkTimer);
  stored(() => sessionStorage.setItem(OWN_LINK, code));
  change({ code, file: code || link.peek().file ? openFile.peek() : '' });
}

export function edit(text: string): void {
  if (text === openText.peek()) return;
  const { name, start } = openTemplate.peek();
  keep(openFile.peek(), text === start && openFile.peek() === name ? undefined : text);
  clearTimeout(linkTimer);
  linkTimer = setTimeout(updateLink, LINK_DELAY_MS);
}

export function chooseFile(file: string): void {
  change({ file, ...(templateOf(file) !== openTemplate.peek() && { on: '', with: '' }) });
  updateLink();
}

/** An example or an exercise goes back to how it began, and a copy goes altogether. */
export function forgetFile(): void {
  keep(openFile.peek(), undefined);
  updateLink();
}

/** The file of that template which has this text. If there is none, a copy is made. */
function fileWith({ name, start }: Template, text: string): string {
  const files = changed.peek();
  const same = Object.keys(files).find((file) => templateOf(file)?.name === name && files[file] === text);
  if (same || (text === start && !Object.hasOwn(files, name))) return same ?? name;
  let number = 2;
  while (Object.hasOwn(files, `${name} (${number})`)) number++;
  keep(`${name} (${number})`, text);
  return `${name} (${number})`;
}

/** Adds a file of the user's, as a copy of the open example or exercise. */
export function addFile(name: string, text: string): void {
  if (text.length > LONGEST_MODULE)
    throw new InputError(`${name}: a module may be ${LONGEST_MODULE / 1024} KB at most`);
  chooseFile(fileWith(openTemplate.peek(), text));
}

function takeFromLink(): void {
  const { file, code } = link.peek();
  // After a reload the address may be a few keys behind what is stored.
  const isOwn = stored(() => sessionStorage.getItem(OWN_LINK)) === code && Object.hasOwn(changed.peek(), file);
  const text = code && !isOwn ? unpackText(code) : undefined;
  if (text !== undefined && text.length <= LONGEST_MODULE) {
    const known = Object.values(changed.peek()).includes(text);
    change({ file: fileWith(templateOf(file) ?? TEMPLATES[0], text) });
    fromLink.value = known ? undefined : openFile.peek();
  } else if (code && !isOwn) problem.value = 'The code in this link is cut short or damaged. Ask for the link again.';
  updateLink();
}

takeFromLink();

// Another tab has changed a file.
addEventListener('storage', ({ key }) => {
  if (key !== null && !key.startsWith(KEY)) return;
  changed.value = readStorage();
  updateLink();
});
