// Makes packs of the files that the user has dropped, and blank ones. Archives have been unpacked by then.
import type { ByteSource } from '../../src/common/bytes.ts';
import { blaming, InputError } from '../../src/common/errors.ts';
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { extensionFor, freeUnitFor, LARGEST_UNPACKED, stemOf } from '../../src/devices/images.ts';
import { deviceTypeOf, diskTypeNamed, mediumKindOf, unitsOf } from '../../src/devices/registry.ts';
import { LARGEST_BODY, savedKindOf } from '../../src/formats/container.ts';
import { checkKind, checkNotMisnamed, notAnImage } from '../../src/formats/file-kinds.ts';
import { systemOn } from '../../src/formats/identify.ts';
import { checkNotText } from '../../src/formats/intake.ts';
import { suitedMachine } from '../../src/guests/suited.ts';
import { Machine } from '../../src/machine/machine.ts';
import { Medium } from '../../src/media/medium.ts';
import { readSaved } from '../../src/session/history/read-saved.ts';
import { mediumFor } from '../../src/session/media-control.ts';
import type { Dropped } from '../intake-protocol.ts';
import type { PackImage } from '../pack-image.ts';
import { UNPACKED_TYPE } from '../unpack-protocol.ts';
import { packImageOf, packOfImage, sourceOf } from './blob-image.ts';
import { savedMachine } from './page-host.ts';

/** Enough of a file to tell a snapshot by. */
const HEADING_BYTES = 64;

/** What the browser takes a file for, from its name. That counts only if there is no system on it. */
const OTHER_MEDIA: Readonly<Record<string, string>> = {
  image: 'a picture',
  video: 'a video',
  audio: 'a sound recording',
};

function checkIsDisk({ name, type }: File, image: ByteSource): void {
  checkNotText(image);
  const other = stemOf(name) === name ? OTHER_MEDIA[type.split('/')[0]] : undefined;
  const longest = new Medium({ base: { name, size: LARGEST_UNPACKED, readOnly: true, image } });
  if (other && !systemOn(longest)) throw notAnImage(other);
}

function placeFor(image: ByteSource, taken: readonly string[], name: string): string {
  try {
    return freeUnitFor(image, taken, name);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.message.replace(/say where it goes: .*/, 'load it into a drive in the Drives tab'));
  }
}

/** Each file with its unit: those from `first` upward or, with none, the next that suits it. */
function readMedia(files: readonly File[], first: string | undefined): Map<string, Medium> {
  const all = first === undefined ? undefined : unitsOf(deviceTypeOf(first));
  const units = all?.slice(all.indexOf(first ?? ''));
  if (units && files.length > units.length)
    throw new InputError(`That is ${files.length} files, and there is room from ${first} on for ${units.length}.`);
  // Loading them into a machine of their own shows whether their devices can be fitted together.
  const machine = new Machine();
  const media = new Map<string, Medium>();
  for (const file of files) {
    const [unit, image] = blaming(file.name, () => {
      if (!first && file.size === 0) throw notAnImage('an empty file');
      const taken = sourceOf(file);
      const wanted = first ? mediumKindOf(first) : 'disk or tape';
      if (wanted !== 'paper' && file.type !== UNPACKED_TYPE) checkNotMisnamed(file.name, taken);
      checkKind(taken, wanted);
      if (!first || mediumKindOf(first) === 'disk') checkIsDisk(file, taken);
      return [units?.[media.size] ?? placeFor(taken, [...media.keys()], file.name), taken] as const;
    });
    const medium = mediumFor(machine.unit(unit), file.name, image);
    blaming(file.name, () => machine.attach(unit, medium));
    media.set(unit, medium);
  }
  return media;
}

export function readDropped(files: readonly File[], first: string | undefined): Dropped {
  const [{ name, size }] = files;
  const source = sourceOf(files[0]);
  const kind = savedKindOf(source.subarray(0, HEADING_BYTES));
  if (kind) {
    if (size > LARGEST_BODY) throw new InputError(`${name}: larger than any snapshot or recording`);
    const file = source.subarray(0, size);
    const saved = blaming(name, () => readSaved(file));
    return { saved: savedMachine(saved, file), play: kind === 'recording' };
  }
  const media = [...readMedia(files, first)];
  return {
    packs: new Map(media.map(([unit, medium]) => [unit, packImageOf(medium)])),
    suited: suitedMachine(...media[0]),
  };
}

export function blankPack(unit: string, driveType: string | undefined): PackImage {
  const nothing = new Uint8Array();
  const type = diskTypeNamed(deviceTypeOf(unit).name)?.driveTypes.find(({ name }) => name === driveType);
  const pack = type
    ? packOfImage('', nothing, capacity(type))
    : packImageOf(mediumFor(new Machine().unit(unit), '', nothing));
  return { ...pack, name: `new-${unit}.${extensionFor(pack.size)}` };
}
