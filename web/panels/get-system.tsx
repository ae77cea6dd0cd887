// The offer to download a system of the catalogue. Nothing is fetched until the user asks.
import { useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import {
  addressOf,
  type CataloguePack,
  type CatalogueSystem,
  LICENCE,
  receive,
  systemNamed,
  verified,
  workingCopies,
} from '../../src/guests/catalogue.ts';
import { link, machineSettings } from '../state/link.ts';
import { attempt, messageOf } from '../state/notices.ts';
import { packOfImage } from '../state/storage.ts';
import { openMachine } from '../state/systems.ts';
import { Button, FilePicker } from './widgets.tsx';

const STALL_MS = 30_000;

/** The browser's own is only for pages that are served securely. */
async function sha256(bytes: Uint8Array): Promise<string> {
  const [{ sha256: digest }, { bytesToHex }] = await Promise.all([
    import('@noble/hashes/sha2.js'),
    import('@noble/hashes/utils.js'),
  ]);
  return bytesToHex(digest(bytes));
}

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

function install(system: CatalogueSystem, pristine: readonly Uint8Array[]): Promise<void> {
  const arrived = workingCopies(system, pristine).map((bytes, unit) => packOfImage(system.packs[unit].name, bytes));
  return openMachine(system.name, { arrived, wanted: machineSettings(link.peek()) });
}

export function GetSystem({ name }: { name: string }): VNode | null {
  const system = systemNamed(name);
  const received = useSignal<number | undefined>(undefined);
  if (!system) return null;
  const total = system.packs.reduce((sum, { bytes }) => sum + bytes, 0);
  const address = (pack: CataloguePack): string => addressOf(system, pack, link.value.mirror);

  const fetchAll = async (): Promise<void> => {
    const pristine: Uint8Array[] = [];
    received.value = 0;
    for (const pack of system.packs) {
      const before: number = received.value;
      const progress = (bytes: number): void => {
        received.value = before + bytes;
      };
      try {
        pristine.push(await verified(await receive(chunksOf(address(pack)), pack, progress), pack, sha256));
      } catch (error) {
        received.value = undefined;
        throw new Error(
          `${address(pack)}: ${messageOf(error)}. You can fetch the files some other way, and choose "I have the files".`,
        );
      }
    }
    await install(system, pristine);
  };

  const takeFiles = async (files: File[]): Promise<void> => {
    const contents = await Promise.all(
      files.filter(({ size }) => size < 2 * total + 5e6).map(async (file) => new Uint8Array(await file.arrayBuffer())),
    );
    const find = (pack: CataloguePack): Promise<Uint8Array> =>
      Promise.any(contents.map((file) => verified(file, pack, sha256))).catch(() =>
        Promise.reject(new Error(`None of those files is ${address(pack)}.`)),
      );
    await install(system, await Promise.all(system.packs.map(find)));
  };

  return (
    <div class="card offer">
      <h2>{system.title}</h2>
      <p>
        This is {(total / 1e6).toFixed(1)} MB, from {new URL(link.value.mirror).host}. It is checked, and kept in this
        browser.
      </p>
      <p>
        It comes under{' '}
        <a href={LICENCE.url} target="_blank" rel="noreferrer">
          {LICENCE.name}
        </a>
        . {LICENCE.summary}
      </p>
      {received.value === undefined ? (
        <div class="row">
          <Button class="primary" onClick={() => attempt(fetchAll)}>
            Download and boot
          </Button>
          <FilePicker onFiles={(files) => attempt(() => takeFiles(files))}>I have the files…</FilePicker>
        </div>
      ) : (
        <progress aria-label="Download" max={total} value={received.value} />
      )}
    </div>
  );
}
