// Serve the request that the head can reach soonest, but let none wait longer than PATIENCE.
const PATIENCE = 1_500_000; // microseconds

export default {
  queues: [
    {
      name: 'deadline',
      choose(waiting, head) {
        for (const request of waiting) request.seenAt ??= head.now;
        const [oldest] = waiting;
        if (head.now - oldest.seenAt > PATIENCE) return oldest;
        // positioningTime is the seek, and then the wait for the sector to come round.
        return waiting.reduce((best, each) => (head.positioningTime(each) < head.positioningTime(best) ? each : best));
      },
    },
  ],
};
