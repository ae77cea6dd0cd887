// A tab for the console and for each line, and what goes with a line's tab.
import '../styles/terminals.css';
import { useComputed } from '@preact/signals';
import type { VNode } from 'preact';
import { SECOND_LOGINS } from '../../src/guests/second-login.ts';
import { screenOf, unseen, used } from '../state/lines.ts';
import { asking, machine, view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { current } from '../state/packs.ts';
import { consoleScreen, focusTerminal, shown } from '../state/terminal.ts';
import { Button } from './widgets.tsx';

/** With more lines than this, only the first of each device has the device's name on its tab. */
const MOST_NAMED = 8;

const connect = (line: string, connected: boolean): Promise<boolean> =>
  attempt(() => asking((agreed) => machine.connectLine(line, connected, agreed)));

function open(line: string): void {
  const { lines, present } = view.peek() ?? {};
  shown.value = line ? screenOf(line) : consoleScreen;
  // In the past, to connect would be to start a new future.
  if (line && !lines?.[line] && present === undefined) connect(line, true);
  requestAnimationFrame(focusTerminal);
}

/** The arrows only move among the tabs, since opening one connects its line. */
function move({ key, currentTarget }: KeyboardEvent): void {
  const tabs = [...(currentTarget as HTMLElement).querySelectorAll('button')];
  const index = tabs.indexOf(document.activeElement as HTMLButtonElement);
  const next = { ArrowLeft: index - 1, ArrowRight: (index + 1) % tabs.length, Home: 0, End: -1 }[key];
  if (next !== undefined) tabs.at(next)?.focus();
}

export function TerminalTabs(): VNode {
  // As text, so that the tabs are drawn only when it changes.
  const lines: Record<string, boolean> = JSON.parse(useComputed(() => JSON.stringify(view.value?.lines ?? {})).value);
  const names = Object.keys(lines);
  const { line: opened = '' } = shown.value;
  const short = (name: string): string =>
    names.length > MOST_NAMED && !name.endsWith(':0') ? name.replace(/.*:/, '') : name;
  return (
    <div class="terminal-tabs" role="tablist" aria-label="Terminals" onKeyDown={move}>
      {['', ...names].map((name) => {
        const news = unseen.value.has(name);
        const label = [name || 'Console', lines[name] && 'connected', news && 'new output'].filter(Boolean).join(', ');
        return (
          <button
            key={name}
            type="button"
            role="tab"
            class={`${lines[name] || !name ? 'connected' : ''} ${news ? 'unseen' : ''}`}
            aria-label={label}
            title={label}
            aria-selected={name === opened}
            aria-controls="terminal"
            tabIndex={name === opened ? 0 : -1}
            onClick={() => open(name)}
          >
            {short(name) || 'Console'}
          </button>
        );
      })}
    </div>
  );
}

/** Stands in a line's tab until the guest prints something there. */
export function SilentLine({ line, onHelp }: { line: string; onHelp: () => void }): VNode | null {
  const hosted = useComputed(() => view.value?.kernel === 'hosted').value;
  const system = SECOND_LOGINS[current.value?.system ?? ''];
  if (used.value.has(line)) return null;
  return (
    <div class="card over-terminal silent">
      <h2>Nothing has been printed on {line}</h2>
      <p>
        {hosted
          ? 'The hosted kernel drives only the console. For lines, choose a real system and its native kernel.'
          : (system?.summary ??
            'The guest needs a driver for this device, which it may look for only as it boots. Unix also needs a file for the line in /dev, and the line turned on in /etc/ttys.')}
      </p>
      {!hosted && <p class="faint">If it has all that, press Return: it may have prompted before you connected.</p>}
      <div class="row">
        <Button onClick={onHelp}>Set up lines…</Button>
      </div>
    </div>
  );
}

export function LineHint({ line }: { line: string }): VNode {
  const connected = useComputed(() => view.value?.lines).value?.[line];
  const hint = SECOND_LOGINS[current.value?.system ?? '']?.hint ?? '';
  return (
    <div class="row hint">
      <p>{connected ? `${line} is connected. ${hint}` : `${line} is hung up. A key connects it again.`}</p>
      <Button onClick={() => connect(line, !connected).then(() => connected || focusTerminal())}>
        {connected ? 'Hang up' : 'Connect'}
      </Button>
    </div>
  );
}
