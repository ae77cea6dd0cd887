import { useComputed } from '@preact/signals';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { offeredAs } from '../state/catalogue.ts';
import { change, link } from '../state/link.ts';
import { command, machine, press, view } from '../state/machine.ts';
import { current, packs } from '../state/packs.ts';
import { toDownload } from '../state/systems.ts';
import { mountTerminal, terminal } from '../state/terminal.ts';
import { lazy } from './lazy.tsx';
import { Button } from './widgets.tsx';

const GetSystem = lazy(async () => (await import('./get-system.tsx')).GetSystem);

const Tour = lazy(async () => (await import('./tour.tsx')).Tour);

const KEYS = {
  Esc: '\x1b',
  Tab: '\t',
  'Ctrl-C': '\x03',
  'Ctrl-D': '\x04',
  'Ctrl-U': '\x15',
  '|': '|',
  '/': '/',
  '>': '>',
};

function PasteProgress(): VNode | null {
  const left = useComputed(() => view.value?.paste.left ?? 0).value;
  const total = view.peek()?.paste.total ?? 0;
  if (left === 0 || total < 100) return null;
  return (
    <div class="row pasting">
      <progress aria-label="Paste" max={total} value={total - left} />
      <span>Pasting: {left} characters to go</span>
      <Button onClick={() => machine.cancelPaste()}>Cancel</Button>
    </div>
  );
}

function Hint(): VNode {
  const { keys } = link.value;
  const system = current.value?.system ?? '';
  const offered = offeredAs(system);
  const fromTape = useComputed(() => packs.value.get(view.value?.bootUnit ?? '')?.kind === 'tape').value;
  const setRaw = (raw: boolean): void => {
    change({ keys: raw ? 'raw' : 'modern' });
    command(`set keys ${raw ? 'raw' : 'modern'}`);
  };
  return (
    <div class="row hint">
      {system === 'starter' && (
        <p>
          Type <kbd>cat small</kbd> twice, and compare what the Path tab tells. Then try <kbd>time sum big</kbd>.
        </p>
      )}
      {system === 'own' && fromTape && (
        <p>To install from this tape, add a disk in the Drives tab and give it a blank pack. Afterwards, boot that.</p>
      )}
      {system === 'own' && !fromTape && (
        <p>
          On V5 or V6, answer <kbd>@</kbd> with <kbd>rkunix</kbd> or <kbd>unix</kbd>, and log in as <kbd>root</kbd>; cd
          is spelt chdir. On 2.9BSD, answer <kbd>:</kbd> with <kbd>rl(0,0)rlunix</kbd>. Type <kbd>sync</kbd> before you
          leave.
        </p>
      )}
      {system === 'restored' && <p>This machine came from a file. Its packs are kept apart from your others.</p>}
      {offered && <p>{!toDownload.value && [offered.lacks ?? [], offered.hint].flat().join(' ')}</p>}
      <label class="check" title="Backspace and Ctrl-C are sent as they are; # erases and @ kills the line">
        <input
          type="checkbox"
          checked={keys === 'raw'}
          onChange={({ currentTarget }) => setRaw(currentTarget.checked)}
        />{' '}
        1975 keys
      </label>
    </div>
  );
}

export function Console(): VNode {
  const screen = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (screen.current) mountTerminal(screen.current);
  }, []);
  const readAloud = (on: boolean): void => {
    terminal.options.screenReaderMode = on;
  };
  return (
    <>
      <section class="console" aria-label="Console. Shift-Tab leaves it.">
        <div class="screen" ref={screen} />
        {toDownload.value && <GetSystem key={toDownload.value} name={toDownload.value} />}
      </section>
      <div class="row keys">
        {Object.entries(KEYS).map(([name, key]) => (
          <Button key={name} onClick={() => [press(key), terminal.focus()]}>
            {name}
          </Button>
        ))}
        <label class="check">
          <input
            type="checkbox"
            defaultChecked={terminal.options.screenReaderMode}
            onChange={({ currentTarget }) => readAloud(currentTarget.checked)}
          />{' '}
          Screen reader
        </label>
      </div>
      <PasteProgress />
      {link.value.tour !== 'off' ? <Tour /> : <Hint />}
    </>
  );
}
