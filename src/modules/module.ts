// Starts the code of a user's module.
//
// The code is started afresh for each kernel, so its variables never carry over from one run to the next.
import * as library from '../block/index.ts';
import { supervise } from '../block/supervisor.ts';
import { blaming, InputError, quote } from '../common/errors.ts';
import { nextSeed } from '../common/seed.ts';
import { checkEntries, checkExported, entriesFor, type ModuleEntries, namesOf, PLUG_IN_SETTINGS } from './entries.ts';
import { Guard, ModuleFailure, type ModuleListener, SCRIPT_NAME } from './guard.ts';
import type { ModuleText, UserModule } from './user-module.ts';

/** The only thing that a module may import. */
export const LIBRARY = 'pdp11-lab/block';
const MOST_LOG_LINES = 200;
const LONGEST_LOG_LINE = 500;

/** Plain data, so that it can be sent to another thread. It comes only from compile.ts, and never from a file. */
export interface CompiledModule extends ModuleText {
  readonly code: string;
}

function describeLogged(value: unknown): string {
  if (typeof value !== 'object' || value === null || value instanceof Error) return String(value);
  if (Array.isArray(value)) return `[${value.slice(0, MOST_LOG_LINES).map(describeLogged).join(', ')}]`;
  if ('b_blkno' in value && 'name' in value) return `${value.name} (block ${value.b_blkno})`;
  return JSON.stringify(value, (key, each) =>
    key !== '' && each?.b_blkno !== undefined ? describeLogged(each) : each,
  );
}

/** Stands in for `console`, whose output would be mixed with the guest's or with an experiment's rows. */
function consoleFor(guard: Guard, { log }: ModuleListener): object {
  let lines = 0;
  const print = (...values: unknown[]): void => {
    if (++lines <= MOST_LOG_LINES)
      log?.(`${guard.exactPlace}: ${values.map(describeLogged).join(' ').slice(0, LONGEST_LOG_LINE)}`);
    else if (lines === MOST_LOG_LINES + 1) log?.(`${guard.exactPlace}: no more than ${MOST_LOG_LINES} lines are shown`);
  };
  return { log: print, info: print, debug: print, warn: print, error: print };
}

/** Stands in for `Math`, with the same random numbers in every run. */
function repeatableMath(): Math {
  let seed = 1;
  const random = (): number => {
    seed = nextSeed(seed);
    return seed / 2 ** 32;
  };
  return Object.create(Math, { random: { value: random } });
}

function required(name: string): typeof library {
  if (name !== LIBRARY) throw new InputError(`a module may import only from '${LIBRARY}', not from ${quote(name)}`);
  return new Proxy(library, {
    get: (exported, key) => {
      if (typeof key === 'symbol' || key === '__esModule' || key in exported) return Reflect.get(exported, key);
      throw new InputError(`'${LIBRARY}' has no ${key}`);
    },
  });
}

/** Runs the code. The entries' functions are to be called through their supervisor, which is `guard`. */
export function startModule(
  { name, code }: CompiledModule,
  listener: ModuleListener = {},
): { entries: ModuleEntries; guard: Guard } {
  const guard = new Guard(name, listener);
  const module: { exports: { default?: unknown } } = { exports: {} };
  const scope = { module, exports: module.exports, require: required, ...guard.marks };
  const globals = { console: consoleFor(guard, listener), Math: repeatableMath() };
  // The code is in a function of its own, so that it may declare any of these names for itself.
  const body = `'use strict'; (() => {${code}\n})();\n//# sourceURL=${SCRIPT_NAME}`;
  const given = { ...scope, ...globals };
  guard.call(() => new Function(...Object.keys(given), body)(...Object.values(given)));
  const entries = blaming(name, () => checkExported(module.exports.default ?? module.exports));
  for (const setting of PLUG_IN_SETTINGS) for (const entry of entriesFor(entries, setting)) supervise(entry, guard);
  return { entries, guard };
}

/** Runs the module's code once, to learn its names. If that fails, it throws an InputError. */
export function loadModule(compiled: CompiledModule, log?: ModuleListener['log']): UserModule {
  const { name, source } = compiled;
  // What its top level logs is shown this once, and not again for each kernel.
  const start = (listener?: ModuleListener): ModuleEntries => {
    let heard: typeof log;
    const { entries } = startModule(compiled, { log: (text) => heard?.(text), ...listener });
    heard = log;
    return entries;
  };
  try {
    return { name, source, names: namesOf(startModule(compiled, { log }).entries), start };
  } catch (error) {
    throw error instanceof ModuleFailure ? new InputError(error.message) : error;
  }
}

/** For entries that a program hands to the library as objects. They are not guarded, and are the same in every run. */
export function moduleOf(entries: ModuleEntries): UserModule {
  return { name: 'the module', source: '', names: namesOf(checkEntries(entries)), start: () => entries };
}
