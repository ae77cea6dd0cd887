// How a machine's devices are set, as lines for the monitor. A snapshot has all of this, so these are for a machine that
// has none, and so that its packs can go in their drives before one is restored.
import { octal } from '../../src/common/words.ts';
import type { Machine } from '../../src/machine/machine.ts';
import { terminalsOf } from '../../src/session/lines.ts';
import type { Setup } from '../protocol.ts';

export function setupOf({ slots, units, drives }: Machine): Setup {
  const fitted = slots.filter(({ fitted, type }) => fitted && (type.units || !type.standard));
  const holdsMedia = (device: string): boolean => units.some((unit) => unit.device === device && unit.medium);
  // In this order no two are at one address on the way.
  const devices = [
    ...fitted
      .filter(({ enabled, type }) => !enabled && (type.standard || holdsMedia(type.name)))
      .map(({ type }) => `set ${type.name} disabled`),
    ...fitted
      .filter(({ enabled, moved }) => enabled && moved)
      .map(({ type, address }) => `set ${type.name} address=${octal(address)}`),
    ...fitted.flatMap(({ enabled, type, device, vector, vectorSet }) => {
      const { length } = terminalsOf(device);
      const options = [length > 0 && `lines=${length}`, vectorSet && `vector=${octal(vector)}`];
      return options.flatMap((option) => (enabled && option ? `set ${type.name} ${option}` : []));
    }),
    ...fitted.filter(({ enabled, type }) => enabled && !type.standard).map(({ type }) => `set ${type.name} enabled`),
  ];
  return {
    devices,
    units: [
      ...drives.flatMap(({ name, medium, typeFixed, type }) => (medium && typeFixed ? `set ${name} ${type.name}` : [])),
      ...units.flatMap(({ name, medium, locked }) => (medium && locked ? `set ${name} locked` : [])),
    ],
  };
}
