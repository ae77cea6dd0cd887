// The checker of the exercise `lost-wakeup`. Its bread, biowait and brelse must do all that the kernel's do.
import { cacheScenario, randomPlan } from './cache-scenario.ts';
import { CACHE_PLANS } from './getblk.ts';
import type { Checker } from './trial.ts';

const ROUTINES = ['bread', 'biowait', 'brelse'] as const;

export const lostWakeupChecker = (): Checker => ({
  scenarios: CACHE_PLANS.map((plan) => cacheScenario(ROUTINES, plan)),
  interleavings: 100,
  randomScenario: (random) => cacheScenario(ROUTINES, randomPlan(random, false)),
  randomRuns: 300,
});
