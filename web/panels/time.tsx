// The controls of time: forwards, backwards, and in and out of files.

import { useComputed } from '@preact/signals';
import type { VNode } from 'preact';
import { duration } from '../../src/common/text.ts';
import { downloadMachine } from '../state/library.ts';
import { change, link, SPEEDS } from '../state/link.ts';
import { command, machine, stopReason, view } from '../state/machine.ts';
import { focusTerminal } from '../state/terminal.ts';
import { Button, Select } from './widgets.tsx';

export function SaveButtons(): VNode {
  const recording = useComputed(() => view.value?.recording ?? false).value;
  const { system } = link.value;
  return (
    <>
      <Button
        onClick={() => command(`save ${system}.snapshot`)}
        title="Download the whole machine as it is now. Open or drop the file to go on from there"
      >
        Save
      </Button>
      <Button
        pressed={recording}
        onClick={() => command(recording ? 'norecord' : `record ${system}.recording`)}
        title="Record what you do, to be played again"
      >
        {recording ? 'End recording' : 'Record'}
      </Button>
    </>
  );
}

export function Past(): VNode | null {
  const behind = useComputed(
    () => view.value?.present !== undefined && duration(view.value.present - view.value.now),
  ).value;
  const comeBack = async (where: string): Promise<void> => {
    if (await command(`travel ${where}`)) focusTerminal();
  };
  if (!behind) return null;
  return (
    <section class="row notice warning past" aria-label="The past">
      <p>
        <b>This is the past,</b> by {behind}. Continue replays it. Typing or changing anything starts a new future,
        after asking.
      </p>
      <Button onClick={() => comeBack('now')}>Return to the present</Button>
      <Button onClick={() => downloadMachine(link.value.system)} title="Download the machine as it is in the present">
        Save the present
      </Button>
    </section>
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
    else if (await command('continue')) focusTerminal();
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
      <span class="pair">
        <Button onClick={() => command('back')} label="Step back" title="Go back one instruction">
          ◂
        </Button>
        <Button onClick={() => command('step')} title="Run one instruction">
          Step
        </Button>
      </span>
      <span class="pair">
        <Button
          onClick={() => command('back disk')}
          label="Previous disk event"
          title="Go back to the last event of a disk controller"
        >
          ◂
        </Button>
        <Button
          onClick={() => command('step disk')}
          title="Run until a disk controller begins or ends a command, or interrupts"
        >
          Next disk event
        </Button>
      </span>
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
