// Makes the disks of a system of the catalogue from its downloads. One that comes on tape is installed by a machine of its own.
import { quote, RunFailure } from '../common/errors.ts';
import { capacity } from '../devices/disk/drive-type.ts';
import { driveTypeFor, freeUnitFor } from '../devices/images.ts';
import { diskTypeOf } from '../devices/registry.ts';
import { type CatalogueSystem, disksOf, isEarlyUnix, type SystemDisk, workingCopies } from '../guests/catalogue.ts';
import { INSTALLATIONS, type Installation } from '../guests/installations.ts';
import { suitedMachine } from '../guests/suited.ts';
import { CHUNK_BYTES } from '../media/chunks.ts';
import { MICROSECOND, SECOND } from '../unibus/clock.ts';
import { Session } from './session.ts';

export interface MadeDisk extends SystemDisk {
  /** It may be shorter than the disk's `size`, and then the rest is zeros. */
  readonly image: Uint8Array;
  readonly size: number;
}

export interface Progress {
  /** From 0 to 1. */
  readonly share: number;
  readonly doing: string;
}

export type Installing = Generator<Progress, MadeDisk[]>;

/** How long the machine runs between two looks at what it has printed, in emulated time. */
const TURN = SECOND / 2;
/** A stage that takes this many times as long as it should has gone wrong. */
const PATIENCE = 10;
const QUOTED_OUTPUT = 200;

function* install(
  system: CatalogueSystem,
  { tape, stages }: Installation,
  files: readonly Uint8Array[],
): Generator<Progress, Uint8Array> {
  const [{ unit }] = disksOf(system);
  const image = tape(files);
  const tapeUnit = freeUnitFor(image, []);
  const session = new Session({
    ...suitedMachine(tapeUnit, image),
    kernel: 'native',
    media: { [unit]: new Uint8Array(), [tapeUnit]: image },
  });
  const total = stages.reduce((sum, { seconds }) => sum + seconds, 0);
  const { clock } = session.machine.bus;
  session.history.periodic = false;
  session.boot(tapeUnit);

  let printed = '';
  let behind = 0;
  for (const { doing, seconds, steps } of stages) {
    const began = clock.now;
    for (const [keys, until] of steps) {
      session.type(keys);
      while (!printed.includes(until)) {
        const taken = (clock.now - began) / SECOND;
        if (taken > PATIENCE * seconds)
          throw new RunFailure(
            `the installation has stuck. ${doing}: ${quote(until)} did not come after ${quote(printed.slice(-QUOTED_OUTPUT))}`,
          );
        yield { share: (behind + Math.min(taken, seconds)) / total, doing };
        printed += session.run(TURN / MICROSECOND);
      }
      printed = printed.slice(printed.indexOf(until) + until.length);
    }
    behind += seconds;
  }
  const disk = session.machine.mediumIn(unit);
  const lastChunk = [...disk.changes.keys()].reduce((last, index) => Math.max(last, index), 0);
  return disk.subarray(0, (lastChunk + 1) * CHUNK_BYTES);
}

/** `files` are the system's downloads, checked and unpacked, in their order. */
export function* makeDisks(system: CatalogueSystem, files: readonly Uint8Array[]): Installing {
  const installation = INSTALLATIONS[system.name];
  const images = installation
    ? [yield* install(system, installation, files)]
    : isEarlyUnix(system)
      ? workingCopies(system, files)
      : files;
  return disksOf(system).map((disk, index) => {
    const size = capacity(driveTypeFor(images[index], disk.unit, diskTypeOf(disk.unit).driveTypes));
    return { ...disk, image: images[index].subarray(0, size), size };
  });
}
