// Replacement policies as their textbooks and papers give them, on plain arrays. Each gives the number of misses.
const take = (list: number[], block: number) => list.includes(block) && list.splice(list.indexOf(block), 1);

function simple(refs: number[], size: number, hit, victim) {
  const frames: number[] = [];
  let misses = 0;
  for (const [index, block] of refs.entries()) {
    if (frames.includes(block)) hit(frames, block);
    else {
      misses++;
      if (frames.length === size) frames.splice(victim(frames, index), 1);
      frames.push(block);
    }
  }
  return misses;
}

const toBack = (frames: number[], block: number) => take(frames, block) && frames.push(block);
const nothing = () => {};

export const TEXTBOOK = {
  lru: (refs, size) => simple(refs, size, toBack, () => 0),
  mru: (refs, size) => simple(refs, size, toBack, () => size - 1),
  fifo: (refs, size) => simple(refs, size, nothing, () => 0),
  opt: (refs, size) =>
    simple(refs, size, nothing, (frames, index) => {
      const uses = frames.map((block) => refs.indexOf(block, index) >>> 0);
      return uses.indexOf(Math.max(...uses));
    }),
  clock(refs, size) {
    const [frames, used] = [[], []];
    let [hand, misses] = [0, 0];
    for (const block of refs) {
      if (!frames.includes(block)) {
        misses++;
        for (; used[hand]; hand = (hand + 1) % size) used[hand] = false;
        frames[hand] = block;
        hand = (hand + 1) % size;
      }
      used[frames.indexOf(block)] = true;
    }
    return misses;
  },
  '2q'(refs, size) {
    const [a1in, a1out, am] = [[], [], []];
    let misses = 0;
    for (const block of refs) {
      if (toBack(am, block) || a1in.includes(block)) continue;
      misses++;
      const seen = take(a1out, block);
      if (a1in.length + am.length === size) {
        if (a1in.length > Math.floor(size / 4)) a1out.push(a1in.shift());
        else am.shift();
        if (a1out.length > Math.ceil(size / 2)) a1out.shift();
      }
      (seen ? am : a1in).push(block);
    }
    return misses;
  },
  arc(refs, c) {
    const [t1, t2, b1, b2] = [[], [], [], []];
    let [p, misses] = [0, 0];
    const replace = (block) =>
      t1.length > 0 && (t1.length > p || (b2.includes(block) && t1.length === p))
        ? b1.push(t1.shift())
        : b2.push(t2.shift());
    for (const block of refs) {
      if (!(take(t1, block) || take(t2, block))) {
        misses++;
        const total = t1.length + t2.length + b1.length + b2.length;
        if (b1.includes(block)) p = Math.min(c, p + Math.max(1, b2.length / b1.length));
        else if (b2.includes(block)) p = Math.max(0, p - Math.max(1, b1.length / b2.length));
        else {
          if (t1.length === c) t1.shift();
          else if (t1.length + b1.length === c) [b1.shift(), replace(block)];
          else if (total >= c) [total === 2 * c && b2.shift(), replace(block)];
          t1.push(block);
          continue;
        }
        replace(block);
        take(b1, block) || take(b2, block);
      }
      t2.push(block);
    }
    return misses;
  },
};
