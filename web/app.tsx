import { useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Controls } from './controls.tsx';
import { Drives } from './drives.tsx';
import { Registers } from './registers.tsx';
import { builtIn, openPacks, problem } from './store.ts';
import { mountTerminal } from './terminal.ts';

function Console(): VNode {
  const screen = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (screen.current) mountTerminal(screen.current);
  }, []);
  return (
    <section class="console" aria-label="Console">
      <div class="screen" ref={screen} />
    </section>
  );
}

function Hint(): VNode {
  if (builtIn.value) {
    return (
      <p class="hint">
        Type <kbd>200</kbd> and Return, and watch the registers. To run Unix, RT-11 or RSTS, open an RK05 pack or drop
        one anywhere on this page.
      </p>
    );
  }
  return (
    <p class="hint">
      On Unix V6, answer <kbd>@</kbd> with <kbd>rkunix</kbd> or <kbd>unix</kbd>, log in as <kbd>root</kbd>, then type{' '}
      <kbd>stty -lcase</kbd>. There <kbd>#</kbd> erases, <kbd>@</kbd> kills the line, Backspace interrupts, and cd is{' '}
      <kbd>chdir</kbd>.
    </p>
  );
}

export function App(): VNode {
  const dragging = useSignal(false);
  useLayoutEffect(() => {
    addEventListener('dragover', (event) => {
      event.preventDefault();
      dragging.value = event.dataTransfer?.types.includes('Files') ?? false;
    });
    addEventListener('dragleave', (event) => {
      if (!event.relatedTarget) dragging.value = false;
    });
    addEventListener('drop', (event) => {
      event.preventDefault();
      dragging.value = false;
      openPacks([...(event.dataTransfer?.files ?? [])], 0);
    });
  }, []);
  return (
    <>
      <header>
        <h1>pdp11-lab</h1>
        <Controls />
      </header>
      <main>
        <div class="machine">
          {problem.value && (
            <p class="problem" role="alert">
              {problem.value}
            </p>
          )}
          <Console />
          <Hint />
          <Drives />
        </div>
        <Registers />
      </main>
      {dragging.value && <div class="drop">Drop a pack to boot it. More packs go in drives 1 to 7.</div>}
    </>
  );
}
