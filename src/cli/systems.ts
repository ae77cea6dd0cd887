// Where downloaded systems live: each has its pristine packs, and apart from those the copies that are booted.

import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type CatalogueSystem, disksOf, isEarlyUnix, systemNamed, workingCopies } from '../guests/catalogue.ts';
import type { LabImages } from '../lab/workloads/setup.ts';
import { repairOffer } from './disk-check.ts';
import { readPackFile } from './disk-image.ts';
import { dataFolder } from './image-files.ts';

export const pristinePaths = ({ name, packs }: CatalogueSystem): string[] =>
  packs.map((pack) => join(dataFolder(), name, 'pristine', pack.name));
export const workingPaths = (system: CatalogueSystem): string[] =>
  disksOf(system).map(({ name }) => join(dataFolder(), system.name, name));

export const isInstalled = (system: CatalogueSystem): boolean => workingPaths(system).every(existsSync);

/** A line for each working copy that is damaged. The later systems have a checker of their own. */
export const repairOffers = (system: CatalogueSystem): string[] =>
  (isEarlyUnix(system) ? workingPaths(system) : []).flatMap(
    (path) => repairOffer(path, readPackFile(path, false)) ?? [],
  );

/** As `get v6` first makes it, which is what the page has too. The folder of images that the tests use also serves. */
export function freshV6(): Pick<LabImages, 'v6Root' | 'v6Sources'> {
  const system = systemNamed('v6');
  const folder = process.env.PDP11_LAB_MEDIA || join(homedir(), '.cache', 'pdp11-lab-media');
  const [v6Root, v6Sources] = ['unix-v6-root.rk05', 'unix-v6-src.rk05'].map((name, unit) => {
    const path = [system ? pristinePaths(system)[unit] : '', join(folder, name)].find(existsSync);
    return path ? readPackFile(path) : undefined;
  });
  return { v6Root: system && v6Root && workingCopies(system, [v6Root])[0], v6Sources };
}
