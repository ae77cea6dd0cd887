// Code of the user's runs under a supervisor, which can stop it and say where it went wrong. The checks of what that
// code returns run under the supervisor too, so that a broken rule is blamed on the user's line.
import type { Task } from './host.ts';

export interface Supervisor {
  call<Result>(work: () => Result): Result;
  /** The same for work that may sleep. */
  run<Result>(task: Task<Result>): Task<Result>;
  /** The kernel's routines, as the user's code is to have them. */
  tools<Tools extends object>(tools: Tools): Tools;
  /** The file and the line that the code is at, if they are known. */
  readonly place?: string;
}

/** For an object that a program has handed to the library itself. Its errors reach that program as they are. */
const UNSUPERVISED: Supervisor = { call: (work) => work(), run: (task) => task, tools: (tools) => tools };

const supervisors = new WeakMap<object, Supervisor>();

/** `entry` is a policy, a driver or a block layer. */
export function supervise<Entry extends object>(entry: Entry, supervisor: Supervisor): Entry {
  supervisors.set(entry, supervisor);
  return entry;
}

export const supervisorOf = (entry: object): Supervisor => supervisors.get(entry) ?? UNSUPERVISED;
