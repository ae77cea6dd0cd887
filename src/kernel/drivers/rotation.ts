// What a driver tells its queue of a drive's turning, for a discipline such as sptf.
import type { Rotation } from '../../block/disciplines.ts';
import { type DriveType, seekTime } from '../../devices/disk/drive-type.ts';
import { MICROSECOND } from '../../unibus/clock.ts';

/** `now` is the clock's time, and `sector` is the one under the heads, as the drive's registers give it. */
export function rotationOf(type: DriveType, now: number, sector: number): Rotation {
  return {
    now: now / MICROSECOND,
    sector,
    sectors: type.sectors,
    turn: type.turn / MICROSECOND,
    seekTime: (cylinders) => seekTime(type, cylinders) / MICROSECOND,
  };
}
