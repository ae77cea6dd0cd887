// What the page shows of the catalogue. It reads the list itself, so that the code that makes disks is loaded only by workers.
import catalogue from '../../disks/catalogue.json';
import type { CatalogueSystem, Licence } from '../../src/guests/catalogue.ts';
import type { Suited } from '../../src/guests/suited.ts';

export interface OfferedSystem
  extends Pick<CatalogueSystem, 'name' | 'shortTitle' | 'title' | 'licences' | 'machine' | 'hint' | 'lacks'> {
  /** Of all of its downloads. */
  readonly bytes: number;
}

const LICENCES: Readonly<Record<string, Licence>> = catalogue.licences;

export const DEFAULT_MIRROR: string = catalogue.address;

export const OFFERED: readonly OfferedSystem[] = catalogue.systems.map((system) => ({
  ...system,
  licences: system.licences.map((name) => LICENCES[name]),
  machine: system.machine as Suited,
  bytes: system.packs.reduce((sum, { bytes }) => sum + bytes, 0),
}));

export const offeredAs = (name: string | undefined): OfferedSystem | undefined =>
  OFFERED.find((system) => system.name === name);
