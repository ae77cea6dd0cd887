// The page's state, and what its controls do.
import { type Signal, signal } from '@preact/signals';
import { proxy, wrap } from 'comlink';
import { blaming, InputError } from '../src/common/errors.ts';
import type { ModelName } from '../src/cpu/models.ts';
import { RK11_DRIVES } from '../src/devices/rk11-registers.ts';
import { checkPackSize, packContents } from '../src/formats/pack-image.ts';
import type { MachineService, MachineView, PagePace, Report } from './protocol.ts';
import { terminal } from './terminal.ts';

const machine = wrap<MachineService>(new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

export const view: Signal<MachineView | undefined> = signal(undefined);
export const model: Signal<ModelName> = signal('11/45');
export const pace: Signal<PagePace> = signal('fast');
/** What went wrong with the last thing that the user asked for. */
export const problem: Signal<string> = signal('');
/** Drive 0 holds the pack that the page came with. */
export const builtIn: Signal<boolean> = signal(true);

/** How long a download's address stays valid. */
const DOWNLOAD_MS = 60_000;

async function attempt(work: () => Promise<void>): Promise<void> {
  problem.value = '';
  try {
    await work();
  } catch (error) {
    problem.value = error instanceof Error ? error.message : String(error);
  }
}

function mayLose(unit: number): boolean {
  return (
    !view.value?.unsaved.includes(unit) || confirm(`The pack in rk${unit} has changes that are not saved. Lose them?`)
  );
}

async function restart(): Promise<void> {
  await machine.boot(model.value);
  terminal.focus();
}

export async function start(): Promise<void> {
  const take = (report: Report): Promise<void> => {
    view.value = report.view;
    return report.output.length > 0 ? new Promise((done) => terminal.write(report.output, done)) : Promise.resolve();
  };
  terminal.onData((text) => machine.type(new TextEncoder().encode(text)));
  addEventListener('beforeunload', (event) => {
    if (view.value?.unsaved.length) event.preventDefault();
  });
  await attempt(async () => {
    await machine.connect(proxy(take));
    await machine.attach(0);
    await restart();
  });
}

/** Puts the files in drives from `first` upward. A new pack in drive 0 is booted. */
export function openPacks(files: readonly File[], first: number): Promise<void> {
  return attempt(async () => {
    if (first + files.length > RK11_DRIVES) throw new InputError(`There are only ${RK11_DRIVES} drives.`);
    for (const { name, size } of files) blaming(name, () => checkPackSize(size));
    const images = await Promise.all(files.map(async (file) => new Uint8Array(await file.arrayBuffer())));
    for (const [index, image] of images.entries()) blaming(files[index].name, () => packContents(image));
    if (files.length === 0 || !files.every((_, index) => mayLose(first + index))) return;
    // The old system must not write to the new pack.
    if (first === 0) await machine.pause();
    for (const [index, image] of images.entries())
      await machine.attach(first + index, { name: files[index].name, image });
    if (first !== 0) return;
    builtIn.value = false;
    terminal.reset();
    await restart();
  });
}

export function eject(unit: number): Promise<void> {
  return attempt(async () => {
    if (mayLose(unit)) await machine.detach(unit);
  });
}

export function savePack(unit: number, name: string): Promise<void> {
  return attempt(async () => {
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob([(await machine.savePack(unit)).slice()]));
    link.download = name.includes('.') ? name : `${name}.rk05`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_MS);
  });
}

export function boot(): Promise<void> {
  return attempt(restart);
}

export function toggleRunning(): Promise<void> {
  return attempt(async () => {
    await (view.value?.running ? machine.pause() : machine.resume());
    terminal.focus();
  });
}

export function choosePace(chosen: PagePace): Promise<void> {
  pace.value = chosen;
  return machine.setPace(chosen);
}
