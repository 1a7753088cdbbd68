import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";

export type Dice = ReturnType<typeof createDice>;

/** Seeded random choices. */
export function createDice(seed: number) {
  let state = Math.imul(seed, 0x9e3779b9) | 1;
  const unit = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const between = (low: number, high: number) => low + (high - low) * unit();
  return {
    between,
    whole: (low: number, high: number) => Math.floor(between(low, high + 1)),
    chance: (share: number) => unit() < share,
    pick: <const T>(items: readonly T[]) => items[Math.floor(unit() * items.length)],
    vector: (size: number) => new Vector3(between(-size, size), between(-size, size), between(-size, size)),
  };
}
