// A user's module as the rest of the product holds it: as stored text, or as something that may be run.
import { printable } from '../common/text.ts';
import type { EntryNames, ModuleEntries } from './entries.ts';
import type { ModuleListener } from './guard.ts';

export const LONGEST_MODULE = 256 * 1024;

/** What is stored of a module. */
export interface ModuleText {
  /** Its file's name. */
  readonly name: string;
  readonly source: string;
}

/** A module that the user has asked to run. */
export interface UserModule extends ModuleText {
  readonly names: EntryNames;
  /** Runs its code, and gives its entries. */
  start(listener?: ModuleListener): ModuleEntries;
}

export const mayRun = (module: ModuleText): module is UserModule => 'start' in module;

/** The module's text, safe to print. */
export const moduleListing = ({ source }: ModuleText): string[] =>
  source
    .trimEnd()
    .split('\n')
    .map((line) => line.split('\t').map(printable).join('\t'));
