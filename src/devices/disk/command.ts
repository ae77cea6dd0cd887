// One command to a disk controller, from GO to its end, and where its time went.
import { COUNT, type Codec, made, NUMBER, oneOf, optional, record, type State, TEXT } from '../../common/state.ts';

export const ACTIVITIES = ['seek', 'rotate', 'transfer'] as const;
export type Activity = (typeof ACTIVITIES)[number];

const SPENT = record({ seek: ['seek', NUMBER], rotate: ['rotate', NUMBER], transfer: ['transfer', NUMBER] });

export class DiskCommand<Name extends string = string> {
  /** How far the arm has travelled for it. */
  cylinders = 0;
  activity: Activity | undefined = undefined;
  /** In nanoseconds, up to the latest `beginActivity`. */
  spent: Record<Activity, number> = { seek: 0, rotate: 0, transfer: 0 };
  private since = 0;

  constructor(
    readonly name: Name,
    readonly drive: number,
    readonly block: number,
  ) {}

  /** From `now` on, time counts towards `activity`. */
  beginActivity(activity: Activity | undefined, now: number): void {
    if (this.activity) this.spent[this.activity] += now - this.since;
    this.activity = activity;
    this.since = now;
  }

  declareState(state: State): void {
    state.version(1);
    state.field('function', TEXT, this.name);
    state.field('drive', COUNT, this.drive);
    state.field('block', COUNT, this.block);
    this.cylinders = state.field('cylinders', NUMBER, this.cylinders);
    this.activity = state.field('activity', optional(oneOf(ACTIVITIES)), this.activity);
    this.since = state.field('since', NUMBER, this.since);
    this.spent = state.field('spent', SPENT, this.spent);
  }
}

/** How a controller's command is stored, given its `functions` and the codec of its drive numbers. */
export function commandCodec<Name extends string>(
  functions: readonly Name[],
  drive: Codec<number>,
): Codec<DiskCommand<Name> | undefined> {
  const name = oneOf(functions);
  return optional(
    made(
      (state) => new DiskCommand(state.read('function', name), state.read('drive', drive), state.read('block', COUNT)),
    ),
  );
}
