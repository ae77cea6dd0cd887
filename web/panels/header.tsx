// The choice of system, and the controls of time.

import { useComputed, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { MODEL_NAMES } from '../../src/cpu/models.ts';
import { describeMemory, memoryChoices } from '../memory-sizes.ts';
import { openFiles } from '../state/dropping.ts';
import { link } from '../state/link.ts';
import { view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { current, listing } from '../state/packs.ts';
import { boot, inTurn, openMachine, STANDARD_MACHINES } from '../state/systems.ts';
import { SaveButtons } from './time.tsx';
import { Button, FilePicker, Select } from './widgets.tsx';

const COPIED_MS = 2000;

/** The tour's code is fetched only when it is taken. */
export const startTour = (step: string): Promise<boolean> =>
  attempt(async () => (await import('../state/tour.ts')).goToStep(step));

function CopyLink(): VNode {
  const copied = useSignal(false);
  const copy = async (): Promise<void> => {
    if (!navigator.clipboard) throw new Error("Copy the page's address: it holds the system and its settings.");
    await navigator.clipboard.writeText(location.href);
    copied.value = true;
    setTimeout(() => {
      copied.value = false;
    }, COPIED_MS);
  };
  return (
    <Button onClick={() => attempt(copy)} title="The address holds the system and its settings">
      {copied.value ? 'Copied' : 'Copy link'}
    </Button>
  );
}

export function Header(): VNode {
  const { system, model, memory, kernel } = link.value;
  const running = useComputed(() => view.value?.kernel ?? 'hosted');
  const reboot = async (changes: Record<string, string>): Promise<void> => {
    await attempt(() => inTurn(() => boot(changes)));
    // If nothing came of it, the lists go back to what they showed.
    link.value = { ...link.value };
  };
  const stored = Object.fromEntries(listing.value.machines.map(({ id, name }) => [id, name]));
  const machines = {
    ...STANDARD_MACHINES,
    [system]: STANDARD_MACHINES[system] ?? current.value?.name ?? 'None',
    ...stored,
  };
  const kernels = { auto: `Auto: ${running.value} kernel`, hosted: 'Hosted: our kernel', native: "Native: the pack's" };
  const sizes = Object.fromEntries(memoryChoices(model, memory).map((size) => [size, describeMemory(size)]));
  return (
    <header>
      <h1>pdp11-lab</h1>
      <div class="row">
        <Select
          label="System"
          value={system}
          options={machines}
          onChange={(name) => attempt(() => openMachine(name))}
        />
        <Select label="Model" value={model} options={MODEL_NAMES} onChange={(name) => reboot({ model: name })} />
        <Select label="Memory" value={memory} options={sizes} onChange={(size) => reboot({ memory: size })} />
        <Select label="Kernel" value={kernel} options={kernels} onChange={(name) => reboot({ kernel: name })} />
        <Button onClick={() => reboot({})}>Boot</Button>
        <FilePicker onFiles={(files) => openFiles(files)}>Open a pack…</FilePicker>
      </div>
      <div class="row end">
        <SaveButtons />
        <CopyLink />
        <Button class="primary" onClick={() => startTour('on')}>
          Take the tour
        </Button>
      </div>
    </header>
  );
}
