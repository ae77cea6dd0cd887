// The `get` command: lists the catalogue, or downloads a system and makes it ready to boot.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { alternatives, InputError, quote, RunFailure } from '../common/errors.ts';
import { table } from '../common/text.ts';
import {
  addressOf,
  type CataloguePack,
  type CatalogueSystem,
  DEFAULT_MIRROR,
  SYSTEMS,
  systemNamed,
} from '../guests/catalogue.ts';
import { receive, verified } from '../guests/downloads.ts';
import { type Installing, type MadeDisk, makeDisks } from '../session/install.ts';
import { onFile, readBytes } from './files.ts';
import { printError, printLines } from './output.ts';
import { OutputFile } from './output-file.ts';
import { complain } from './report.ts';
import { isInstalled, pristinePaths, repairOffers, workingPaths } from './systems.ts';

export interface GetOptions {
  readonly format: 'table' | 'json';
  /** An address in place of the catalogue's, or a folder that holds the files. */
  readonly from?: string;
  readonly reset?: boolean;
  /** Seconds that a download may stand still. */
  readonly timeout: number;
}

const sha256 = async (bytes: Uint8Array): Promise<string> => createHash('sha256').update(bytes).digest('hex');
const isAddress = (source: string): boolean => /^https?:\/\//i.test(source);
const megabytes = (bytes: number): string =>
  bytes < 1e5 ? `${Math.ceil(bytes / 1e3)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;

const licencesOf = ({ licences }: CatalogueSystem): string => licences.map(({ name }) => name).join(', and ');

function list({ format }: GetOptions): void {
  const rows = SYSTEMS.map((system) => ({
    name: system.name,
    title: system.title,
    bytes: system.packs.reduce((sum, { bytes }) => sum + bytes, 0),
    licence: licencesOf(system),
    lacks: system.lacks,
    installed: isInstalled(system),
  }));
  const lines = table(
    ['name', 'system', 'download', 'here'],
    rows.map(({ name, title, bytes, installed }) => [name, title, megabytes(bytes), installed ? 'yes' : 'no']),
  );
  const terms = [...new Set(rows.map(({ licence }) => licence))].map(
    (licence) => `${rows.flatMap((row) => (row.licence === licence ? row.name : [])).join(', ')}: under ${licence}.`,
  );
  printLines(format === 'json' ? [JSON.stringify(rows, undefined, 2)] : [...lines, '', ...terms]);
}

async function download(address: string, pack: CataloguePack, seconds: number): Promise<Uint8Array> {
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(new InputError(`nothing came for ${seconds} s`)), seconds * 1000);
  const progress = (bytes: number): void => {
    timer.refresh();
    if (process.stderr.isTTY) printError(`${pack.name}: ${megabytes(bytes)} of ${megabytes(pack.bytes)}\x1b[K\r`);
  };
  const { EnvHttpProxyAgent, fetch } = await import('undici');
  const dispatcher = new EnvHttpProxyAgent();
  try {
    const { ok, status, body } = await fetch(address, { signal: stop.signal, dispatcher });
    if (!ok || !body) throw new InputError(`the server answered ${status}`);
    return await receive(body as AsyncIterable<Uint8Array>, pack, progress);
  } finally {
    clearTimeout(timer);
    stop.abort();
    dispatcher.destroy();
    if (process.stderr.isTTY) printError('\x1b[K');
  }
}

/** fetch wraps what went wrong in errors that say only that it failed. */
const rootCause = ({ message, cause }: Error): string => (cause instanceof Error && rootCause(cause)) || message;

async function obtain(
  system: CatalogueSystem,
  pack: CataloguePack,
  { from, timeout }: GetOptions,
): Promise<Uint8Array> {
  const source = from ?? (process.env.PDP11_LAB_MIRROR || DEFAULT_MIRROR);
  const names = [basename(pack.path), pack.name].map((name) => join(source, name));
  const place = isAddress(source) ? addressOf(system, pack, source) : (names.find(existsSync) ?? names[0]);
  try {
    return await verified(isAddress(source) ? await download(place, pack, timeout) : readBytes(place), pack, sha256);
  } catch (error) {
    const cause = rootCause(error as Error);
    const files = system.packs.map((each) => addressOf(system, each, DEFAULT_MIRROR)).join(' ');
    const byHand = `To supply it by hand, put ${files} in a folder and run: pdp11-lab get ${system.name} --from FOLDER`;
    throw new RunFailure(`${cause.startsWith(place) ? '' : `${place}: `}${cause}. ${byHand}`);
  }
}

/** The pristine pack that is here already, unless it is missing or has been changed. */
async function kept(path: string, pack: CataloguePack): Promise<Uint8Array | undefined> {
  return existsSync(path) ? verified(readBytes(path), pack, sha256).catch(() => undefined) : undefined;
}

function placeFor(path: string): OutputFile {
  onFile(path, () => mkdirSync(dirname(path), { recursive: true }));
  return new OutputFile(path, { force: true });
}

/** Prints a line for each stage of an installation and, on a terminal, how far it has got. */
async function withProgress(installing: Installing): Promise<MadeDisk[]> {
  let stage = '';
  for (let step = installing.next(); ; step = installing.next()) {
    if (process.stderr.isTTY) printError('\x1b[K');
    if (step.done) return step.value;
    const { share, doing } = step.value;
    if (doing !== stage) printLines([doing]);
    stage = doing;
    if (process.stderr.isTTY) printError(`${Math.floor(100 * share)}% installed\r`);
    // So that Ctrl-C is heard.
    await new Promise(setImmediate);
  }
}

export async function get(name: string | undefined, options: GetOptions): Promise<void> {
  if (name === undefined) return list(options);
  const system = systemNamed(name);
  if (!system)
    throw new InputError(`the systems are ${alternatives(SYSTEMS.map((each) => each.name))}, not ${quote(name)}`);
  for (const [index, { name, summary, url }] of system.licences.entries())
    printLines([`${index === 0 ? `${system.title} is` : 'It is also'} under ${name}.`, summary, url, '']);
  const pristine: Uint8Array[] = [];
  for (const [unit, path] of pristinePaths(system).entries()) {
    const pack = system.packs[unit];
    const here = await kept(path, pack);
    pristine.push(here ?? (await obtain(system, pack, options)));
    if (!here) placeFor(path).write(pristine[unit]);
    printLines([`${pack.name}: ${here ? 'here already' : megabytes(pack.bytes)}, sha256 right`]);
  }
  const paths = workingPaths(system);
  const wasInstalled = isInstalled(system) && !options.reset;
  const places = paths.map((path) => (options.reset || !existsSync(path) ? placeFor(path) : undefined));
  const disks = wasInstalled ? [] : await withProgress(makeDisks(system, pristine));
  for (const [index, { image }] of disks.entries()) places[index]?.write(image);
  const untouched = wasInstalled ? ', and are left as they were; --reset makes them anew' : '';
  printLines([
    '',
    `Your working copies are in ${dirname(paths[0])}${untouched}.`,
    ...(system.lacks ? [system.lacks] : []),
    `Start it with: pdp11-lab boot ${system.name}`,
  ]);
  if (wasInstalled) repairOffers(system).forEach((offer) => void complain(offer));
}
