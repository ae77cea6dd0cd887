import { signal, useSignalEffect } from '@preact/signals';
import type { VNode } from 'preact';
import { change, defaultSettingsOf, link } from '../state/link.ts';
import { command, paste, view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { openMachine } from '../state/systems.ts';
import { terminal } from '../state/terminal.ts';
import { describeProgram } from './program-record.ts';
import { TOUR } from './tour-steps.ts';
import { Button } from './widgets.tsx';

/** `seen` is the last program that had ended when the step began. `result` is set once the step is done. */
const progress = signal<{ index: number; seen: number; result?: string }>({ index: 0, seen: 0 });

function goTo(index: number): void {
  progress.value = { index, seen: view.peek()?.lastProgram?.serial ?? 0 };
  change({ tab: TOUR[index].tab });
  terminal.focus();
}

/** It opens the starter pack with the default settings, which the steps expect. */
export function startTour(): Promise<boolean> {
  return attempt(async () => {
    change({ speed: 'fast' });
    await openMachine('starter', { wanted: defaultSettingsOf('starter') });
    change({ tour: 'on' });
    goTo(0);
  });
}

function endTour(): void {
  change({ tour: 'off' });
  command('set kernel raflg=1');
}

export function Tour(): VNode {
  useSignalEffect(() => {
    const { index, seen, result } = progress.value;
    const { lastProgram, settings } = view.value ?? {};
    const { done } = TOUR[index];
    if (result !== undefined) return;
    if (!done && settings?.raflg === '0') progress.value = { index, seen, result: '' };
    if (done && lastProgram && lastProgram.serial > seen && done(lastProgram)) {
      progress.value = { index, seen, result: describeProgram(lastProgram) };
    }
  });
  const { index, result } = progress.value;
  const { title, ask, line, lesson } = TOUR[index];
  const last = index === TOUR.length - 1;
  const next = last ? endTour : () => goTo(index + 1);
  return (
    <section class="card tour" aria-label="Tour">
      <div class="row heading">
        <h2>{title}</h2>
        <span class="faint">
          step {index + 1} of {TOUR.length}
        </span>
        <span class="row end">
          {result === undefined && line && <Button onClick={() => paste(`${line}\n`)}>Type it for me</Button>}
          <Button class={result === undefined ? undefined : 'primary'} onClick={next}>
            {last ? 'Finish' : result === undefined ? 'Skip' : 'Next'}
          </Button>
          {!last && <Button onClick={endTour}>Leave</Button>}
        </span>
      </div>
      <p role="status">
        {result === undefined ? (
          <>
            {ask}{' '}
            {line && (
              <>
                Type <kbd>{line}</kbd>
              </>
            )}{' '}
            {link.value.system !== 'starter' && 'The tour is for the starter pack.'}
          </>
        ) : (
          <>
            <b>Done. {result}</b> {lesson}
          </>
        )}
      </p>
    </section>
  );
}
