// The order in which a disk serves its requests.
import { B_READ, type Buf } from './buf.ts';
import type { QueueName } from './policy-names.ts';

export interface DiskRequest {
  readonly bp: Buf;
  readonly cylinder: number;
  /** The sector of its track at which it begins. */
  readonly sector: number;
}

export interface Arm {
  readonly cylinder: number;
  /** The way that it last moved: 1 towards higher cylinders, -1 towards lower. */
  readonly direction: 1 | -1;
  readonly lastCylinder: number;
}

/** What a driver knows of its turning disk, when it asks for the next request. Times are in microseconds. */
export interface Rotation {
  readonly now: number;
  /** The sector under the head. */
  readonly sector: number;
  /** The sectors on a track. */
  readonly sectors: number;
  /** The time of one turn. */
  readonly turn: number;
  seekTime(cylinders: number): number;
}

/** Where the head is: on which cylinder, and how far round. */
export interface Head extends Arm, Rotation {
  /** The time to move the arm to the request's cylinder, and then to wait for its sector. */
  positioningTime(request: DiskRequest): number;
}

/** A discipline sorts requests as they come, or picks among them as the disk falls free, or both. It keeps no state. */
export interface Discipline {
  readonly name: string;
  /** Returns the index in `waiting` at which a new request goes; by default, the end. `active` is being served. */
  place?(waiting: readonly DiskRequest[], request: DiskRequest, active: DiskRequest | undefined): number;
  /**
   * Returns the request to serve next, or a cylinder to move the arm to first. By default the first request is served.
   * `waiting` is never empty.
   */
  choose?(waiting: readonly DiskRequest[], head: Head): DiskRequest | number;
}

/** The request with the least cost. Of two that cost the same, the one that has waited longer. */
const cheapest = (requests: readonly DiskRequest[], cost: (request: DiskRequest) => number): DiskRequest =>
  requests.reduce((best, request) => (cost(request) < cost(best) ? request : best));

const nearest = (requests: readonly DiskRequest[], cylinder: number): DiskRequest =>
  cheapest(requests, (request) => Math.abs(request.cylinder - cylinder));

/** The first request that the arm would meet if it kept going. */
function nextAhead(waiting: readonly DiskRequest[], cylinder: number, direction: number): DiskRequest | undefined {
  const ahead = waiting.filter((request) => (request.cylinder - cylinder) * direction >= 0);
  return ahead.length > 0 ? nearest(ahead, cylinder) : undefined;
}

const isRead = ({ bp }: DiskRequest): boolean => (bp.b_flags & B_READ) !== 0;

/**
 * After V7's disksort: the queue is kept in runs of rising cylinders, and reads are sorted apart from writes, because a
 * process is waiting for each read.
 */
function disksort(waiting: readonly DiskRequest[], request: DiskRequest, active: DiskRequest | undefined): number {
  const queue = active ? [active, ...waiting] : waiting;
  const firstWrite = queue.findIndex((other) => !isRead(other));
  const peers = isRead(request)
    ? queue.slice(0, firstWrite < 0 ? queue.length : firstWrite)
    : queue.filter((other) => !isRead(other));
  const lower = peers.filter(({ cylinder }) => cylinder <= request.cylinder).reverse();
  if (lower.length > 0) return waiting.indexOf(nearest(lower, request.cylinder)) + 1;
  return isRead(request) && firstWrite >= 0 ? waiting.indexOf(queue[firstWrite]) + 1 : waiting.length;
}

export const DISCIPLINES: Readonly<Record<QueueName, Discipline>> = {
  /** First come, first served, as in the disk driver of V6. */
  fifo: { name: 'fifo', place: (waiting) => waiting.length },
  disksort: { name: 'disksort', place: disksort },
  /** Shortest seek first. A far request can wait for ever. */
  sstf: { name: 'sstf', choose: (waiting, arm) => nearest(waiting, arm.cylinder) },
  /** The elevator algorithm: the arm serves what it passes, and goes to the edge of the disk before it turns. */
  scan: {
    name: 'scan',
    choose: (waiting, { cylinder, direction, lastCylinder }) => {
      const edge = direction > 0 ? lastCylinder : 0;
      return nextAhead(waiting, cylinder, direction) ?? (cylinder === edge ? nearest(waiting, cylinder) : edge);
    },
  },
  /** As scan, but the arm turns at the last request in its direction. */
  look: {
    name: 'look',
    choose: (waiting, { cylinder, direction }) => nextAhead(waiting, cylinder, direction) ?? nearest(waiting, cylinder),
  },
  /** Serves only on the way up, so that the middle of the disk is not favoured. */
  clook: { name: 'clook', choose: (waiting, { cylinder }) => nextAhead(waiting, cylinder, 1) ?? nearest(waiting, 0) },
  /** Shortest positioning time first: as sstf, but it counts the wait for the sector as well as the seek. */
  sptf: { name: 'sptf', choose: (waiting, head) => cheapest(waiting, head.positioningTime) },
};
