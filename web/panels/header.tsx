// The choice of system, and the controls of time.
import { useComputed, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { MODEL_NAMES } from '../../src/cpu/models.ts';
import { change, link } from '../state/link.ts';
import { view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { boot, openPacks, switchSystem } from '../state/systems.ts';
import { SaveButtons } from './time.tsx';
import { startTour } from './tour.tsx';
import { Button, FilePicker, Select } from './widgets.tsx';

const SYSTEM_NAMES = {
  starter: 'Starter pack',
  v6: 'Unix V6',
  v5: 'Unix V5',
  own: 'My own packs',
  restored: 'Opened file',
};
const COPIED_MS = 2000;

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
  const { system, model, kernel } = link.value;
  const running = useComputed(() => view.value?.kernel ?? 'hosted');
  const reboot = (changes: Record<string, string>): void => {
    if (
      running.value === 'native' &&
      view.value?.rk.commands &&
      !confirm('This boots the machine again. Unix loses what it has not synced. Go on?')
    ) {
      link.value = { ...link.value };
      return;
    }
    change(changes);
    attempt(boot);
  };
  const kernels = { auto: `Auto: ${running.value} kernel`, hosted: 'Hosted: our kernel', native: "Native: the pack's" };
  return (
    <header>
      <h1>pdp11-lab</h1>
      <div class="row">
        <Select
          label="System"
          value={system}
          options={SYSTEM_NAMES}
          onChange={(name) => attempt(() => switchSystem(name))}
        />
        <Select label="Model" value={model} options={MODEL_NAMES} onChange={(name) => reboot({ model: name })} />
        <Select label="Kernel" value={kernel} options={kernels} onChange={(name) => reboot({ kernel: name })} />
        <Button onClick={() => reboot({})}>Boot</Button>
        <FilePicker onFiles={(files) => openPacks(files, 0)}>Open a pack…</FilePicker>
      </div>
      <div class="row end">
        <SaveButtons />
        <CopyLink />
        <Button class="primary" onClick={startTour}>
          Take the tour
        </Button>
      </div>
    </header>
  );
}
