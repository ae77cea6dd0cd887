// Fetches a system of the catalogue, checks it, and makes its disks.
import { sha256 as digest } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { InputError } from '../../src/common/errors.ts';
import {
  addressOf,
  type CataloguePack,
  type CatalogueSystem,
  largestFileFor,
  systemNamed,
} from '../../src/guests/catalogue.ts';
import { receive, verified } from '../../src/guests/downloads.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import { makeDisks, type Progress } from '../../src/session/install.ts';
import type { InstallRequest } from '../intake-protocol.ts';
import { bytesOfBlob, type PackImage } from '../pack-image.ts';
import { packOfImage } from './blob-image.ts';

const STALL_MS = 30_000;
const PROGRESS_MS = 50;

type Tell = (progress: Progress) => void;

/** The browser's own is only for pages that are served securely. */
const sha256 = async (bytes: Uint8Array): Promise<string> => bytesToHex(digest(bytes));

async function* chunksOf(address: string): AsyncGenerator<Uint8Array> {
  const abort = new AbortController();
  const patience = (): ReturnType<typeof setTimeout> =>
    setTimeout(() => abort.abort(new Error('it stopped coming')), STALL_MS);
  let timer = patience();
  try {
    const response = await fetch(address, { signal: abort.signal });
    const reader = response.ok && response.body?.getReader();
    if (!reader) throw new Error(`the server says ${response.status}`);
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      clearTimeout(timer);
      timer = patience();
      yield part.value;
    }
  } finally {
    clearTimeout(timer);
    abort.abort();
  }
}

async function fetchAll(system: CatalogueSystem, mirror: string, tell: Tell): Promise<Uint8Array[]> {
  const total = system.packs.reduce((sum, { bytes }) => sum + bytes, 0);
  const files: Uint8Array[] = [];
  let before = 0;
  for (const pack of system.packs) {
    const address = addressOf(system, pack, mirror);
    const progress = (bytes: number): void =>
      tell({ share: (before + Math.min(bytes, pack.bytes)) / total, doing: 'Downloading' });
    try {
      files.push(await verified(await receive(chunksOf(address), pack, progress), pack, sha256));
    } catch (error) {
      throw new InputError(
        `${address}: ${(error as Error).message}. You can fetch the files some other way, and choose "I have the files".`,
      );
    }
    before += pack.bytes;
  }
  return files;
}

/** The user's files may be in any order, and have any names. */
function findAll(system: CatalogueSystem, mirror: string, files: readonly File[]): Promise<Uint8Array[]> {
  const find = (pack: CataloguePack): Promise<Uint8Array> =>
    Promise.any(
      files
        .filter(({ size }) => size <= largestFileFor(pack))
        .map(async (file) => verified(await bytesOfBlob(file), pack, sha256)),
    ).catch(() => Promise.reject(new InputError(`None of those files is ${addressOf(system, pack, mirror)}.`)));
  return Promise.all(system.packs.map(find));
}

export async function install({ name, mirror, files }: InstallRequest, listener: Tell): Promise<ByUnit<PackImage>> {
  const system = systemNamed(name);
  if (!system) throw new InputError(`there is no system ${name}`);
  let told = { at: 0, doing: '' };
  const tell: Tell = (progress) => {
    if (progress.doing === told.doing && performance.now() - told.at < PROGRESS_MS) return;
    told = { at: performance.now(), doing: progress.doing };
    listener(progress);
  };
  const making = makeDisks(system, await (files ? findAll(system, mirror, files) : fetchAll(system, mirror, tell)));
  for (let step = making.next(); ; step = making.next()) {
    if (step.done) return new Map(step.value.map((disk) => [disk.unit, packOfImage(disk.name, disk.image, disk.size)]));
    tell(step.value);
  }
}
