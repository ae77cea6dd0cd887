// The open terminal, with the bar above it and the hint below it.
import { signal, useComputed } from '@preact/signals';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { change, link } from '../state/link.ts';
import { command, machine, view } from '../state/machine.ts';
import { current } from '../state/packs.ts';
import { toDownload } from '../state/systems.ts';
import { readAloud, shown, TERMINALS } from '../state/terminal.ts';
import { lazy } from './lazy.tsx';
import { Button, Select } from './widgets.tsx';

const GetSystem = lazy(async () => (await import('./get-system.tsx')).GetSystem);
const Tour = lazy(async () => (await import('./tour.tsx')).Tour);
const SystemHint = lazy(async () => (await import('./hint.tsx')).SystemHint);
const AddLines = lazy(async () => (await import('./add-lines.tsx')).AddLines);
const TerminalTabs = lazy(async () => (await import('./terminal-tabs.tsx')).TerminalTabs);
const SilentLine = lazy(async () => (await import('./terminal-tabs.tsx')).SilentLine);
const LineHint = lazy(async () => (await import('./terminal-tabs.tsx')).LineHint);
const TouchKeys = lazy(async () => (await import('./typing.tsx')).TouchKeys);
const PasteProgress = lazy(async () => (await import('./typing.tsx')).PasteProgress);
const Keypad = lazy(async () => (await import('./keypad.tsx')).Keypad);

const LONG_PASTE = 100;

const small = matchMedia('(pointer: coarse), (max-width: 600px)');
/** The keyboard may be one that lacks Esc and Ctrl. */
const onPhone = signal(small.matches);
small.addEventListener('change', () => {
  onPhone.value = small.matches;
});

const addingLines = signal(false);
const toggleAdding = (): void => {
  addingLines.value = !addingLines.value;
};

function Hint(): VNode {
  const system = current.value?.system;
  const isUnix = useComputed(() => view.value?.family === 'unix').value;
  const setRaw = (raw: boolean): void => {
    change({ keys: raw ? 'raw' : 'modern' });
    command(`set keys ${raw ? 'raw' : 'modern'}`);
  };
  return (
    <div class="row hint">
      {system === 'starter' ? (
        <p>
          Type <kbd>cat small</kbd> twice, and compare what the Path tab tells. Then try <kbd>time sum big</kbd>.
        </p>
      ) : (
        system && <SystemHint system={system} />
      )}
      {isUnix && (
        <label class="check" title="Backspace and Ctrl-C are sent as they are; # erases and @ kills the line">
          <input
            type="checkbox"
            checked={link.value.keys === 'raw'}
            onChange={({ currentTarget }) => setRaw(currentTarget.checked)}
          />{' '}
          1975 keys
        </label>
      )}
    </div>
  );
}

/** For the open terminal. What it shows is then drawn again, as that type would have shown it. */
function chooseTerminal(choice: string): void {
  const { line } = shown.value;
  const [ofConsole, ...others] = link.value.terminal.split(',');
  const kept = others.filter((each) => !each.startsWith(`${line}=`));
  change({ terminal: (line ? [ofConsole, ...kept, `${line}=${choice}`] : [choice, ...kept]).join() });
  machine.redraw();
}

export function Console(): VNode {
  const place = useRef<HTMLDivElement>(null);
  const screen = shown.value;
  const { line, choice } = screen;
  const hasLines = useComputed(() => Object.keys(view.value?.lines ?? {}).length > 0).value;
  const pasting = useComputed(() => (view.value?.paste.total ?? 0) >= LONG_PASTE && view.value?.paste.left !== 0).value;
  useLayoutEffect(() => {
    if (place.current) screen.mount(place.current);
  }, [screen]);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => screen.resize());
    screen.resize();
    if (place.current) observer.observe(place.current);
    return () => observer.disconnect();
  }, [screen, choice]);
  screen.terminal.options.screenReaderMode = readAloud.value;
  const leave = (event: KeyboardEvent): void => {
    if (event.key !== 'F6') return;
    event.preventDefault();
    const controls = [...document.querySelectorAll<HTMLElement>('button, input, select, textarea, a[href]')];
    const later = controls
      .slice(controls.indexOf(event.target as HTMLElement) + 1)
      .filter(({ tabIndex }) => tabIndex >= 0);
    // One that is hidden or disabled does not take the focus.
    for (const control of later) if (document.activeElement === event.target) control.focus();
  };
  return (
    <>
      <div class="row terminal-bar">
        <Button class="plain" onClick={toggleAdding}>
          More terminals…
        </Button>
        <span class="faint end with-keyboard">F6 or Shift-Tab leaves</span>
        <Select label="Terminal" value={choice} options={TERMINALS} onChange={chooseTerminal} />
        {hasLines && <TerminalTabs />}
      </div>
      <section id="terminal" class="console" aria-label={`${line ?? 'Console'}. F6 or Shift-Tab leaves it.`}>
        {/* biome-ignore lint/a11y/noStaticElementInteractions: the keys are those of the terminal within it */}
        <div class="screen" ref={place} onKeyDown={leave} />
        {addingLines.value ? (
          <AddLines onClose={toggleAdding} />
        ) : toDownload.value ? (
          <GetSystem key={toDownload.value} name={toDownload.value} />
        ) : (
          line && <SilentLine line={line} onHelp={toggleAdding} />
        )}
      </section>
      {onPhone.value && <TouchKeys />}
      {pasting && <PasteProgress />}
      {line ? <LineHint line={line} /> : link.value.tour !== 'off' ? <Tour /> : <Hint />}
    </>
  );
}

/** It lies over the drive's card, so that the terminal keeps its size. */
export const KeypadIfWanted = (): VNode | null => (shown.value.keypad.value ? <Keypad /> : null);
