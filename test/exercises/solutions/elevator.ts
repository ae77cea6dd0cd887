// SCAN: the arm goes on to the edge before it turns.
import type { Discipline, DiskRequest, Head } from 'pdp11-lab/block';

function sweep(waiting: readonly DiskRequest[], head: Head, step: number): DiskRequest | number {
  const edge = step > 0 ? head.lastCylinder : 0;
  const byCylinder = new Map(waiting.map((request) => [request.cylinder, request]));
  for (let cylinder = head.cylinder; cylinder !== edge + step; cylinder += step) {
    const request = byCylinder.get(cylinder);
    if (request) return request;
  }
  return head.cylinder === edge ? sweep(waiting, head, -step) : edge;
}

const mine: Discipline = { name: 'mine', choose: (waiting, head) => sweep(waiting, head, head.direction) };

export default { queues: [mine] };
