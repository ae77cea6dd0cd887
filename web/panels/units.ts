// Words and lists for the units of any device.
import { capacity, type DriveType, titleOf } from '../../src/devices/disk/drive-type.ts';
import type { DriveView, PaperView, TapeDriveView } from '../../src/inspect/devices.ts';
import type { DeviceFacts, MachineView } from '../protocol.ts';

export type AnyUnitView = DriveView | TapeDriveView | PaperView;

/** Of every unit that holds something. */
export const unitViews = (machine: MachineView | undefined): AnyUnitView[] =>
  machine?.controllers.flatMap(({ drives, tapes, paper }) => [...drives, ...tapes, ...paper]) ?? [];

/** For a device whose medium is paper. */
export const takesPaperTape = ({ prints }: DeviceFacts): boolean => !prints;

export function nounFor(type: DeviceFacts): string {
  if (type.medium === 'paper') return takesPaperTape(type) ? 'a paper tape' : 'a text file';
  return type.medium === 'tape' ? 'a tape' : 'a pack';
}

export function describeBytes(bytes: number): string {
  if (bytes < 1e4) return bytes === 1 ? '1 byte' : `${bytes} bytes`;
  return bytes < 1e6 ? `${Math.round(bytes / 1e3)} KB` : `${(bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0)} MB`;
}

export const describeDriveType = (type: DriveType): string => `${titleOf(type)}, ${describeBytes(capacity(type))}`;
