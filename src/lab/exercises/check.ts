// Checks a solution to an exercise, by running it and never by reading it. The same file always gets the same verdict.
//
// So that the simplest failure comes first, there are three rounds: each named scenario in its ordinary course;
// each of them again with interrupts and processes in other orders; and then random work in random orders.
import { InputError, quote } from '../../common/errors.ts';
import { PLUG_INS } from '../../modules/entries.ts';
import { type CompiledModule, loadModule } from '../../modules/module.ts';
import { Random } from '../random.ts';
import { breadaChecker } from './breada.ts';
import { ENTRY_NAME, EXERCISES, type Exercise, exerciseNamed } from './catalogue.ts';
import { elevatorChecker } from './elevator.ts';
import { getblkChecker } from './getblk.ts';
import { lostWakeupChecker } from './lost-wakeup.ts';
import { physioChecker } from './physio.ts';
import { rk11Checker } from './rk11.ts';
import { PlannedSchedule, randomSchedule, type Schedule, schedulesAfter } from './schedules.ts';
import { type Checker, type Scenario, Trial } from './trial.ts';
import { notLoaded, type Unsolved, type Verdict } from './verdict.ts';

/** Each is made afresh for a check, since one may keep a machine from run to run. */
const CHECKERS: Readonly<Record<string, () => Checker>> = {
  elevator: elevatorChecker,
  'lost-wakeup': lostWakeupChecker,
  breada: breadaChecker,
  getblk: getblkChecker,
  physio: physioChecker,
  rk11: rk11Checker,
};

function* runsOf(checker: Checker): Generator<readonly [Scenario, Schedule]> {
  const ordinary = checker.scenarios.map((scenario) => [scenario, new PlannedSchedule()] as const);
  yield* ordinary;
  for (const [scenario, first] of ordinary) {
    for (const schedule of schedulesAfter(first, checker.interleavings)) yield [scenario, schedule];
  }
  for (let seed = 1; seed <= checker.randomRuns; seed++) {
    const random = new Random(seed);
    yield [checker.randomScenario(random), randomSchedule(random)];
  }
}

/** Undefined if the module loads, and has the entry that the exercise needs. */
function loadingFault({ name, setting }: Exercise, compiled: CompiledModule): Unsolved | undefined {
  const restart = `begin from the starting file of ${name}`;
  if (compiled.source.trim() === '') return notLoaded(compiled.name, `it is empty; ${restart}`);
  try {
    const { names } = loadModule(compiled);
    if (names[setting].includes(ENTRY_NAME)) return undefined;
    const others = EXERCISES.filter((each) => names[each.setting].includes(ENTRY_NAME));
    const advice =
      others.length > 0 ? `it seems to be for another exercise, so ${restart}` : `its starting file has one`;
    const needed = `${name} needs an entry named ${quote(ENTRY_NAME)} in ${PLUG_INS[setting].list}`;
    return notLoaded(compiled.name, `the exercise ${needed}; ${advice}`);
  } catch (error) {
    if (error instanceof InputError) return notLoaded(compiled.name, error.message);
    throw error;
  }
}

/**
 * `log` is given what the code prints with console.log in one run: the one that fails, or else the first. Throws an
 * InputError if there is no such exercise.
 */
export function checkExercise(name: string, compiled: CompiledModule, log?: (text: string) => void): Verdict {
  const unloaded = loadingFault(exerciseNamed(name), compiled);
  if (unloaded) return unloaded;
  const checker = CHECKERS[name]();
  let shown: Trial | undefined;
  let failure: Unsolved | undefined;
  let runs = 0;
  for (const [scenario, schedule] of runsOf(checker)) {
    const trial = new Trial(compiled, schedule);
    failure = trial.run(scenario);
    if (failure || runs++ === 0) shown = trial;
    if (failure) break;
  }
  for (const text of shown?.logged ?? []) log?.(text);
  const { scenarios, randomRuns } = checker;
  const summary = `It passed ${scenarios.length} scenarios in ${runs - randomRuns} interleavings, and ${randomRuns} runs of random work.`;
  return failure ?? { solved: true, summary };
}
