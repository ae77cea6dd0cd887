// Which device the registers are about, and which controller the breakpoints are.
import { computed, type ReadonlySignal, signal } from '@preact/signals';
import type { VNode } from 'preact';
import { deviceNamed, devices, deviceWith, standardUnit } from '../state/devices.ts';
import { view } from '../state/machine.ts';
import { Select } from './widgets.tsx';

const chosen = signal<string | undefined>(undefined);
/** As one string, so that a new report with the same devices draws nothing again. */
const fitted = computed(() => {
  const { controllers = [], enabled = [] } = view.value ?? {};
  return controllers.flatMap(({ name }) => (enabled.includes(name) ? name : [])).join();
});
const booted = computed(() => deviceWith(view.value?.bootUnit ?? '')?.name ?? '');

/** The one that the user has chosen, or else that of the unit which the system starts from. */
export const shownDevice: ReadonlySignal<string> = computed(
  () => fitted.value.split(',').find((name) => name === chosen.value) ?? booted.value,
);

/** The same if it is a controller of disks or tapes, and else the standard one. */
export const shownController: ReadonlySignal<string> = computed(
  () => [deviceNamed(shownDevice.value), deviceWith(standardUnit())].find((type) => type?.hasCommands)?.name ?? '',
);

export function DeviceSelect(): VNode | null {
  const types = devices.value.filter(({ name }) => [booted.value, ...fitted.value.split(',')].includes(name));
  const choose = (name: string): void => {
    chosen.value = name;
  };
  if (types.length < 2) return null;
  const options = Object.fromEntries(types.map(({ name, title }) => [name, `${name}: ${title}`]));
  return <Select label="Controller" value={shownDevice.value} options={options} onChange={choose} />;
}
