// What the probes in a real kernel have seen, and the kernel itself does not keep. It is plain data, so that a
// checkpoint can have a copy.

export interface SeenRequest {
  readonly number: number;
  /** The block device, even for a raw transfer. */
  readonly dev: number;
  /** Its controller has been given a command for it. */
  started: boolean;
}

export interface ProbeRecord {
  /** When the probes went in, in microseconds, if the kernel had started by then. */
  readonly since: number | undefined;
  readonly counts: { hits: number; misses: number; readAheads: number };
  /** By the address of a buf: the process that last took it, and its transfer while that is under way. */
  readonly owners: Map<number, number>;
  readonly requests: Map<number, SeenRequest>;
  lastRequest: number;
  /** By pid: its program, and the system call that it is in. `program` is what an exec will run. */
  readonly names: Map<number, string>;
  readonly calls: Map<number, { readonly name: string; readonly program?: string } | undefined>;
  /** The processes that have been woken and have not yet run. */
  readonly woken: Set<number>;
  /** No process has been said to run since the last one slept or gave way. */
  switching: boolean;
}

export const newRecord = (since: number | undefined): ProbeRecord => ({
  since,
  counts: { hits: 0, misses: 0, readAheads: 0 },
  owners: new Map(),
  requests: new Map(),
  lastRequest: 0,
  names: new Map(),
  calls: new Map(),
  woken: new Set(),
  switching: true,
});
