// Once three blocks in a row have been read, keep DEPTH more on their way.
const DEPTH = 6;

export default {
  readAheads: [
    {
      name: 'patient',
      // `run` counts the blocks that have each followed the one before.
      plan: ({ block, run }) => (run < 2 ? [] : Array.from({ length: DEPTH }, (_, i) => block + 1 + i)),
    },
  ],
};
