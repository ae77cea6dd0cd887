// The choice of system, and the controls of time.
import { useComputed, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { MODEL_NAMES } from '../../src/cpu/models.ts';
import { change, link, SPEEDS } from '../state/link.ts';
import { command, machine, stopReason, view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { boot, openPacks, switchSystem } from '../state/systems.ts';
import { terminal } from '../state/terminal.ts';
import { startTour } from './tour.tsx';
import { Button, FilePicker, Select } from './widgets.tsx';

const SYSTEM_NAMES = { starter: 'Starter pack', v6: 'Unix V6', v5: 'Unix V5', own: 'My own packs' };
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
        <CopyLink />
        <Button class="primary" onClick={startTour}>
          Take the tour
        </Button>
      </div>
    </header>
  );
}

export function TimeControls(): VNode {
  const running = useComputed(() => view.value?.running ?? false);
  const time = useComputed(() => {
    const seconds = (view.value?.now ?? 0) / 1e6;
    return `${seconds.toFixed(running.value && !link.value.speed.includes('/') ? 1 : 6)} s`;
  });
  const toggle = async (): Promise<void> => {
    if (running.value) await machine.pause();
    else if (await command('continue')) terminal.focus();
  };
  const setSpeed = (speed: string): void => {
    change({ speed });
    command(`set pace ${speed}`);
  };
  return (
    <section class="row time" aria-label="Time">
      <Button class="steady" onClick={toggle}>
        {running.value ? 'Pause' : 'Continue'}
      </Button>
      <Button onClick={() => command('step')} title="Run one instruction">
        Step
      </Button>
      <Button onClick={() => command('step rk')} title="Run until the RK11 begins or ends a command, or interrupts">
        Next disk event
      </Button>
      <Select label="Speed" value={link.value.speed} options={SPEEDS} onChange={setSpeed} />
      <span class={running.value ? 'state running' : 'state'} title="Emulated time since power-on">
        {running.value ? 'Running' : 'Paused'} <span class="number">{time}</span>
      </span>
      <span class="reason" role="status">
        {stopReason}
      </span>
    </section>
  );
}
