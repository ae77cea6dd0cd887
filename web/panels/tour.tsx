// The card that leads through the tour, or that says where a link from the guide has stopped.
import { useSignal, useSignalEffect } from '@preact/signals';
import type { VNode } from 'preact';
import { paste, view } from '../state/machine.ts';
import { goToStep, leaveTour, openStep } from '../state/tour.ts';
import { TOUR, type TourStep } from '../tour-steps.ts';
import { Button } from './widgets.tsx';

export function Tour(): VNode | null {
  // A step stays done, whatever the user goes on to do.
  const finished = useSignal<{ open: object; lesson: string } | undefined>(undefined);
  useSignalEffect(() => {
    const [open, now] = [openStep.value, view.value];
    if (!open || !now?.story || finished.peek()?.open === open) return;
    const { step, before } = open;
    const { story } = now;
    const typed = story.over && story.serial > (before?.serial ?? 0) && story.programs[0] === step.line?.split(' ')[0];
    if (typed || step.done?.(now)) finished.value = { open, lesson: step.lesson?.(story, before ?? story) ?? '' };
  });
  const open = openStep.value;
  if (!open) return null;
  const { title, ask, line } = open.step;
  const lesson = finished.value?.open === open ? finished.value.lesson : undefined;
  const index = TOUR.indexOf(open.step);
  const [previous, next]: (TourStep | undefined)[] = index < 0 ? [] : [TOUR[index - 1], TOUR[index + 1]];
  return (
    <section class="card tour" aria-label="Tour">
      <div class="row heading">
        <h2>{title}</h2>
        <span class="faint">{index < 0 ? 'from the guide' : `step ${index + 1} of ${TOUR.length}`}</span>
        <span class="row end">
          {lesson === undefined && line && <Button onClick={() => paste(`${line}\n`)}>Type it for me</Button>}
          {previous && <Button onClick={() => goToStep(previous.name)}>Previous</Button>}
          {index < 0 && <Button onClick={() => goToStep(open.step.name)}>Start again</Button>}
          {next && (
            <Button class={lesson === undefined ? undefined : 'primary'} onClick={() => goToStep(next.name)}>
              {lesson === undefined ? 'Skip' : 'Next'}
            </Button>
          )}
          <Button class={index >= 0 && !next ? 'primary' : undefined} onClick={leaveTour}>
            {index >= 0 && !next ? 'Finish' : 'Leave'}
          </Button>
        </span>
      </div>
      <p role="status">
        {lesson === undefined ? (
          <>
            {ask}{' '}
            {line && (
              <>
                Type <kbd>{line}</kbd>
              </>
            )}
          </>
        ) : (
          <>
            <b>Done.</b> {lesson}
          </>
        )}
      </p>
    </section>
  );
}
