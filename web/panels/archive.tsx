// What is shown while a dropped archive is opened: how far it has got, and the images to choose from if it holds several.
import '../styles/archive.css';
import { useSignal } from '@preact/signals';
import { render, type VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { type Choice, type Unpacking, unpacking } from '../state/unpacking.ts';
import type { UnpackedImage } from '../unpack-protocol.ts';
import { describeBytes } from './units.ts';
import { Button, Select } from './widgets.tsx';

function Images({ choice, cancel }: { choice: Choice; cancel: () => void }): VNode {
  const { images, first, problem, choose } = choice;
  const left = useSignal<readonly UnpackedImage[]>([]);
  const picked = useSignal<UnpackedImage | undefined>(undefined);
  const chosen = images.filter((image) => !left.value.includes(image));
  const booted =
    chosen.find((image) => image === picked.value) ?? chosen.toSorted((a, b) => b.bootRank - a.bootRank)[0];
  const toggle = (image: UnpackedImage): void => {
    left.value = images.filter((each) => left.value.includes(each) !== (each === image));
  };
  const inOrder = first ? chosen : [booted, ...chosen.filter((image) => image !== booted)];
  return (
    <>
      <ul>
        {images.map((image) => (
          <li key={image.path}>
            <label>
              <input type="checkbox" checked={chosen.includes(image)} onChange={() => toggle(image)} />
              <b>{image.path}</b>
              <span class="faint">{[describeBytes(image.file.size), image.holds].filter(Boolean).join(', ')}</span>
            </label>
          </li>
        ))}
      </ul>
      <p class="faint">
        {first ? `They go in the drives from ${first} on.` : 'Each goes in a drive that suits it, in a new machine.'}
      </p>
      {problem && (
        <p class="notice problem" role="alert">
          {problem}
        </p>
      )}
      <div class="row">
        {!first && chosen.length > 1 && (
          <Select
            label="Boot"
            value={String(images.indexOf(booted))}
            options={Object.fromEntries(chosen.map((image) => [images.indexOf(image), image.path]))}
            onChange={(index) => {
              picked.value = images[Number(index)];
            }}
          />
        )}
        <span class="row end">
          <Button onClick={cancel}>Cancel</Button>
          <Button class="primary" disabled={chosen.length === 0} onClick={() => choose(inOrder)}>
            {chosen.length === images.length ? 'Load them all' : `Load ${chosen.length} of ${images.length}`}
          </Button>
        </span>
      </div>
    </>
  );
}

/** Only a choice takes the keyboard, so that a machine which starts can have it. */
function Chooser({ name, choice, cancel }: Unpacking & { choice: Choice }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    dialog.current?.showModal();
    dialog.current?.querySelector<HTMLElement>('.primary')?.focus();
  }, []);
  return (
    <dialog ref={dialog} class="card archive" aria-labelledby="archive-heading" onCancel={cancel}>
      <h2 id="archive-heading">
        {choice.images.length} images in {name}
      </h2>
      <Images choice={choice} cancel={() => cancel?.()} />
    </dialog>
  );
}

function Archive(): VNode | null {
  if (!unpacking.value) return null;
  const { name, progress, choice, cancel } = unpacking.value;
  if (choice) return <Chooser {...unpacking.value} choice={choice} />;
  return (
    <section class="card archive" aria-label="Archive">
      <h2 aria-live="polite">
        {progress ? 'Unpacking' : 'Loading'} {name}…
      </h2>
      {progress ? <progress aria-label="Progress" value={progress.share} /> : <progress aria-label="Progress" />}
      {progress && cancel && (
        <div class="row">
          <span class="faint">{describeBytes(progress.bytes)} so far</span>
          <Button class="end" onClick={cancel}>
            Cancel
          </Button>
        </div>
      )}
    </section>
  );
}

// It lies over the rest of the page, and has a root of its own so that none of it is in the first load.
render(<Archive />, document.body.appendChild(document.createElement('div')));

export { openUnpacked } from '../state/unpacking.ts';
