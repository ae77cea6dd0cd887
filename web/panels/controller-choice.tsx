// Which disk controller the registers and the disk breakpoints are about.
import { computed, type ReadonlySignal, signal } from '@preact/signals';
import type { VNode } from 'preact';
import { DISK_TYPES } from '../../src/devices/registry.ts';
import { view } from '../state/machine.ts';
import { Select } from './widgets.tsx';

const chosen = signal<string | undefined>(undefined);
/** As one string, so that a new report with the same controllers draws nothing again. */
const fitted = computed(() => view.value?.controllers.map(({ name }) => name).join() ?? '');

/** The one that the user has chosen, or else that of the drive which the system starts from. */
export const shownController: ReadonlySignal<string> = computed(() => {
  const booted = view.value?.bootUnit.replace(/\d+$/, '') ?? DISK_TYPES[0].name;
  return fitted.value.split(',').find((name) => name === chosen.value) ?? booted;
});

export function ControllerSelect(): VNode | null {
  const types = DISK_TYPES.filter(({ name }) => fitted.value.split(',').includes(name));
  const choose = (name: string): void => {
    chosen.value = name;
  };
  if (types.length < 2) return null;
  const options = Object.fromEntries(types.map(({ name, title }) => [name, title]));
  return <Select label="Controller" value={shownController.value} options={options} onChange={choose} />;
}
