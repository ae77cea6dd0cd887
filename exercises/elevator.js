// Write an elevator: the order in which a disk serves the requests that wait for it.
//
// A disk's arm takes longer to move a long way, so the order matters. An elevator sweeps up the cylinders and down
// again, and serves what it meets. Yours must keep three rules:
//   1. The arm never passes over a cylinder that has a request waiting.
//   2. It turns round only when no request lies ahead.
//   3. It does not leave a cylinder until it has served the requests that were waiting for it when it was sent there.
// The rest is yours to choose. The arm may turn at the last request (LOOK), or first go on to the edge (SCAN). A
// request that comes for the cylinder where the arm is already may be served at once, or on the next sweep.
//
// choose(waiting, head) is called whenever the disk falls free and something waits. It returns one of the requests, or
// a cylinder's number to move the arm there and be asked again. One function serves every drive.
//   waiting              the requests, the oldest first; never empty. Each has a `cylinder`
//   head.cylinder        where the arm is
//   head.direction       the way that it last moved: 1 towards higher cylinders, -1 towards lower
//   head.lastCylinder    the highest; the lowest is 0
//
// To check it:              pdp11-lab exercise elevator --check FILE
// To run programs on it:    pdp11-lab boot --module FILE --queue mine

// First come, first served, as in V6.
function choose(waiting, head) {
  return waiting[0];
}

export default { queues: [{ name: 'mine', choose }] };
