// Which step of the tour is open. It is fetched only when the tour is taken.
import { type Signal, signal } from '@preact/signals';
import { quote } from '../../src/common/errors.ts';
import type { Story } from '../../src/inspect/story.ts';
import { GUIDE, TOUR, type TourStep } from '../tour-steps.ts';
import { change, link, TOUR_MACHINE } from './link.ts';
import { view } from './machine.ts';
import { attempt, problem } from './notices.ts';
import { openMachine, openTourMachine } from './systems.ts';

/** It is set once the step's machine is ready. `before` is the story of the last command of its script. */
export const openStep: Signal<{ step: TourStep; before: Story | undefined } | undefined> = signal(undefined);

/** What the user had before the tour, to go back to. */
let left = { system: 'starter', speed: 'fast' };

/** `on` is the first step. */
export async function goToStep(name: string): Promise<void> {
  const named = [...TOUR, ...GUIDE].find((each) => each.name === name);
  const step = named ?? TOUR[0];
  const { system, speed } = link.peek();
  if (system !== TOUR_MACHINE) left = { system, speed };
  await attempt(async () => {
    const lines = ['set pace fast', ...step.script, `set pace ${step.speed ?? 'fast'}`];
    if (!(await openTourMachine({ lines, pause: step.pause ?? false }))) return;
    change({ tour: step.name, tab: step.tab, speed: step.speed ?? 'fast' });
    openStep.value = { step, before: view.peek()?.story };
    if (!named && name !== 'on') problem.value = `The tour has no step ${quote(name)}, so it starts at the first.`;
  });
}

export function leaveTour(): Promise<boolean> {
  openStep.value = undefined;
  change({ speed: left.speed });
  return attempt(() => openMachine(left.system));
}
