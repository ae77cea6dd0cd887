// The offer to download a system of the catalogue. Nothing is fetched until the user asks, and nothing is stored until
// its disks are whole.
import { useSignal } from '@preact/signals';
import { proxy } from 'comlink';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Progress } from '../../src/session/install.ts';
import { offeredAs } from '../state/catalogue.ts';
import { link, machineSettings } from '../state/link.ts';
import { attempt } from '../state/notices.ts';
import { openMachine } from '../state/systems.ts';
import { type PackWorker, startPackWorker } from '../state/workers.ts';
import { describeBytes } from './units.ts';
import { Button, FilePicker } from './widgets.tsx';

export function GetSystem({ name }: { name: string }): VNode | null {
  const system = offeredAs(name);
  const progress = useSignal<Progress | undefined>(undefined);
  const working = useRef<PackWorker | undefined>(undefined);
  const cancel = (): void => {
    const worker = working.current;
    working.current = progress.value = undefined;
    worker?.end();
  };
  useEffect(() => cancel, []);
  if (!system) return null;

  const install = async (files?: File[]): Promise<void> => {
    const worker = startPackWorker();
    const follow = (now: Progress): void => {
      if (working.current === worker) progress.value = now;
    };
    working.current = worker;
    follow({ share: 0, doing: files ? 'Checking the files' : 'Downloading' });
    try {
      const request = { name, mirror: link.peek().mirror, files };
      const arrived = await worker.ask((service) => service.install(request, proxy(follow)));
      follow({ share: 1, doing: 'Storing its disks' });
      // From here on the worker is not to be ended until what it has made is stored.
      working.current = undefined;
      await openMachine(name, { arrived, wanted: machineSettings(link.peek()) });
    } catch (error) {
      if (progress.peek()) throw error;
    } finally {
      if (working.current === worker) cancel();
      worker.end();
    }
  };

  return (
    <div class="card offer">
      <h2>{system.title}</h2>
      <p>
        This is {describeBytes(system.bytes)}, from {new URL(link.value.mirror).host}. It is checked, and kept in this
        browser. {system.lacks && <b>{system.lacks}</b>}
      </p>
      {system.licences.map(({ name: licence, url, summary }, index) => (
        <p key={licence}>
          It {index === 0 ? 'comes' : 'is also'} under{' '}
          <a href={url} target="_blank" rel="noreferrer">
            {licence}
          </a>
          . {summary}
        </p>
      ))}
      {progress.value ? (
        <div class="row">
          <progress aria-label="Progress" value={progress.value.share} />
          <p class="stage" role="status">
            {progress.value.doing}…
          </p>
          {progress.value.share < 1 && <Button onClick={cancel}>Cancel</Button>}
        </div>
      ) : (
        <div class="row">
          <Button class="primary" onClick={() => attempt(install)}>
            Download and boot
          </Button>
          <FilePicker onFiles={(files) => attempt(() => install(files))}>I have the files…</FilePicker>
        </div>
      )}
    </div>
  );
}
