import { expect, test } from 'vitest';
import { B_READ, Buf, DiskQueue } from '../../src/block/index.ts';

const TEXTBOOK = [98, 183, 37, 122, 14, 124, 65, 67];
const request = (read = true) => Object.assign(new Buf(), { b_flags: read ? B_READ : 0 });

function serve(queue: DiskQueue) {
  const order = [];
  for (let cylinder = queue.start(); cylinder !== undefined; cylinder = queue.start()) {
    if (queue.active && queue.finish()) order.push(cylinder);
  }
  return order;
}

test.each([
  ['fifo', 1, 640],
  ['sstf', 1, 236],
  ['scan', -1, 236],
  ['scan', 1, 331],
  ['look', -1, 208],
  ['look', 1, 299],
  ['clook', 1, 322],
])('%s, moving by %i from cylinder 53, serves the textbook queue in %i cylinders', (name, direction, total) => {
  const queue = new DiskQueue(name, 200);
  queue.arm = { ...queue.arm, cylinder: 53, direction };
  for (const cylinder of TEXTBOOK) queue.add(request(), cylinder);
  expect(serve(queue).toSorted()).toEqual(TEXTBOOK.toSorted());
  expect(queue.travelled).toBe(total);
});

test("V7's disksort keeps rising runs behind the active request, and reads ahead of writes", () => {
  const queue = new DiskQueue('disksort', 200);
  queue.add(request(), 50);
  queue.start();
  for (const [cylinder, read] of [
    [90, false],
    [70, true],
    [95, false],
    [60, true],
    [80, false],
    [10, true],
  ]) {
    queue.add(request(read), cylinder);
  }
  queue.finish();
  expect(serve(queue)).toEqual([60, 70, 90, 10, 95, 80]);
});

test.each([
  [() => 500, 'not on the disk'],
  [() => 5, 'serves no request'],
  [() => undefined, 'not a waiting request'],
])("a user's discipline that goes wrong is stopped, by name", (choose, message) => {
  const queue = new DiskQueue({ name: 'mine', choose }, 200);
  queue.add(request(), 1);
  expect(() => serve(queue)).toThrow(new RegExp(`queue mine .*${message}`));
});

test('an unknown queue is refused, with the names', () => {
  expect(() => new DiskQueue('deadline', 200)).toThrow('fifo, disksort, sstf, scan, look, clook or sptf');
});
