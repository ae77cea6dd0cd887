// LOOK: the arm turns at the last request.
function choose(waiting, head) {
  const distance = (request) => Math.abs(request.cylinder - head.cylinder);
  const ahead = waiting.filter((request) => (request.cylinder - head.cylinder) * head.direction >= 0);
  const candidates = ahead.length > 0 ? ahead : waiting;
  return candidates.toSorted((a, b) => distance(a) - distance(b))[0];
}

export default { queues: [{ name: 'mine', choose }] };
