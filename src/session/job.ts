// Long work, such as going back or opening a snapshot, is written once, as a generator that yields between its steps.
// The library runs it straight through. The terminal and the page let their event loops turn in between.

export type Job<Result = void> = Generator<void, Result>;

export function runToEnd<Result>(job: Job<Result>): Result {
  for (;;) {
    const step = job.next();
    if (step.done) return step.value;
  }
}

/** Awaits `pause` between steps. Whatever that throws is thrown within the job. */
export async function runWithPauses<Result>(job: Job<Result>, pause: () => Promise<void>): Promise<Result> {
  let step = job.next();
  while (!step.done)
    step = await pause().then(
      () => job.next(),
      (error) => job.throw(error),
    );
  return step.value;
}
