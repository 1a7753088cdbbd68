import { countTo } from "./points.js";

/**
 * Sorts items into sets whose members share no particle, so that SIMD lanes and neighbouring loop steps never wait for
 * each other. `particlesOf` lists an item's particles.
 */
export function colour(items: number, particles: number, particlesOf: (item: number) => ArrayLike<number>): number[][] {
  const sets: number[][] = [];
  const used = new Int32Array(particles);
  const waiting = countTo(items);
  // Each round hands out 32 colours, one bit each.
  for (let base = 0, left = items; left > 0; base += 32) {
    used.fill(0);
    const count = left;
    left = 0;
    for (let at = 0; at < count; at++) {
      const item = waiting[at];
      const members = particlesOf(item);
      let taken = 0;
      for (let i = 0; i < members.length; i++) taken |= used[members[i]];
      if (taken === -1) {
        waiting[left++] = item;
        continue;
      }
      const bit = ~taken & (taken + 1);
      for (let i = 0; i < members.length; i++) used[members[i]] |= bit;
      (sets[base + 31 - Math.clz32(bit)] ??= []).push(item);
    }
  }
  return sets;
}

/** The items of each set, four at a time. A set's last group is filled with −1. */
export function inFours(sets: number[][]): number[] {
  const lanes: number[] = [];
  for (const set of sets) {
    for (const item of set) lanes.push(item);
    while (lanes.length % 4 !== 0) lanes.push(-1);
  }
  return lanes;
}
