// Help with typing, which is fetched when it is wanted: the keys that a phone lacks, and a long paste's progress.
import { useComputed } from '@preact/signals';
import type { VNode } from 'preact';
import { machine, view } from '../state/machine.ts';
import { focusTerminal, readAloud, shown } from '../state/terminal.ts';
import { Button } from './widgets.tsx';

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

export function TouchKeys(): VNode {
  return (
    <div class="row keys">
      {Object.entries(KEYS).map(([name, key]) => (
        <Button key={name} onClick={() => [shown.value.type(key), focusTerminal()]}>
          {name}
        </Button>
      ))}
      <label class="check">
        <input
          type="checkbox"
          checked={readAloud.value}
          onChange={({ currentTarget }) => {
            readAloud.value = currentTarget.checked;
          }}
        />{' '}
        Screen reader
      </label>
    </div>
  );
}

export function PasteProgress(): VNode {
  const left = useComputed(() => view.value?.paste.left ?? 0).value;
  const total = view.peek()?.paste.total ?? 0;
  return (
    <div class="row pasting">
      <progress aria-label="Paste" max={total} value={total - left} />
      <span>Pasting: {left} characters to go</span>
      <Button onClick={() => machine.cancelPaste()}>Cancel</Button>
    </div>
  );
}
