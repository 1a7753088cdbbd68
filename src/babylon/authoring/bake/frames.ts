/** Moves each value of `frame` the given share of the way to `other`'s. */
export function mixInto(frame: Float32Array, other: Float32Array, share: number): void {
  for (let i = 0; i < frame.length; i++) frame[i] = (1 - share) * frame[i] + share * other[i];
}

/**
 * Blends the end of a recording into its first `overlap` frames, and removes those. The last frame is then the first again,
 * and is reached at the speed at which that is left.
 */
export function closeLoop(frames: Float32Array[], overlap: number, mix = mixInto): void {
  for (let i = 1; i <= overlap; i++) {
    const t = i / overlap;
    mix(frames[frames.length - 1 - overlap + i], frames[i], t * t * (3 - 2 * t));
  }
  frames.splice(0, overlap);
}

/**
 * The frames to keep, at most `most` of them. It drops one at a time: that whose span a straight line covers best.
 * `tracks` holds the frames of each mesh's positions. Yields the share that is done.
 */
export function* chooseKeys(tracks: Float32Array[][], most: number): Generator<number, number[], void> {
  const keys = tracks[0].map((_, frame) => frame);
  const excess = keys.length - most;
  if (excess <= 0) return keys;
  const costOf = (i: number): number => {
    const [from, to] = [keys[i - 1], keys[i + 1]];
    let cost = from === undefined || to === undefined ? Infinity : 0;
    for (const frames of tracks) {
      for (let frame = from + 1; frame < to; frame++) {
        const [a, b, actual] = [frames[from], frames[to], frames[frame]];
        const share = (frame - from) / (to - from);
        for (let k = 0; k < actual.length; k++) cost += (a[k] + share * (b[k] - a[k]) - actual[k]) ** 2;
      }
    }
    return cost;
  };
  const costs: number[] = [];
  for (let i = 0; i < keys.length; i++) {
    costs.push(costOf(i));
    yield 0;
  }
  while (keys.length > most) {
    const i = costs.reduce((least, cost, at) => (cost < costs[least] ? at : least), 1);
    keys.splice(i, 1);
    costs.splice(i - 1, 3, costOf(i - 1), costOf(i));
    yield 1 - (keys.length - most) / excess;
  }
  return keys;
}
