// What lives at an address in the I/O page where nothing answered, and how to fit it.
import { octal } from '../common/words.ts';
import type { Machine } from '../machine/machine.ts';
import type { Slot } from '../machine/slot.ts';

/** The registers of one more line, or of one more multiplexer, lie this much further on. */
const LINE_BYTES = 0o10;

/** The DL11-C, D and E are further DL11 lines at other addresses. */
const DL11E = { device: 'dli', address: 0o775610 };

/** Devices that systems were built for and that the registry lacks: first address, bytes, and what it is. */
const NOT_EMULATED: readonly (readonly [number, number, string])[] = [
  [0o760020, 0o20, 'a DH11 terminal multiplexer'],
  [0o772040, 0o34, 'an RS03 or RS04 disk'],
  [0o772440, 0o40, 'a Massbus tape'],
  [0o777160, 0o10, 'a CR11 card reader'],
  [0o777170, 0o4, 'an RX11 floppy disk'],
  [0o777300, 0o20, 'a KE11-A arithmetic unit'],
  [0o777340, 0o12, 'a TC11 DECtape'],
  [0o777440, 0o20, 'an RK611 or RC11 disk'],
];

/** The `lines` that the device needs in order to reach that address from `first`. */
function linesFor({ type }: Slot, first: number, address: number): string | undefined {
  const lines = type.options?.lines;
  if (!lines || !('most' in lines) || address < first) return undefined;
  const needed = (Math.floor((address - first) / LINE_BYTES) + 1) * (lines.step ?? 1);
  return needed <= lines.most ? `lines=${needed}` : undefined;
}

/** What to add to `set DEVICE enabled` so that the device answers at that address. Undefined if it cannot. */
function optionsFor(slot: Slot, address: number): string[] | undefined {
  const moved = slot.type.name === DL11E.device && linesFor(slot, DL11E.address, address);
  const lines = linesFor(slot, slot.address, address);
  if (slot.answersAt(address)) return slot.enabled ? undefined : [];
  return lines ? [lines] : moved ? [`address=${octal(DL11E.address)}`, moved] : undefined;
}

/** Names the device that belongs at the address, and the command that fits it. Undefined if none is known there. */
export function describeAbsent({ slots }: Machine, address: number): string | undefined {
  const able = slots.flatMap((slot) => {
    const { title, description, name } = slot.type;
    const options = optionsFor(slot, address);
    return options
      ? { what: `the ${title} (${description})`, command: ['set', name, 'enabled', ...options].join(' ') }
      : [];
  });
  if (able.length > 0)
    return `${able.map(({ what }) => what).join(' or ')}. To fit it before the boot: ${able.map(({ command }) => command).join(', or ')}`;
  const other = NOT_EMULATED.find(([first, bytes]) => address >= first && address < first + bytes);
  return other && `${other[2]}, which this emulator does not have. Try a kernel that was built without it`;
}
