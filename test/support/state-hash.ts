import { ClothWorld } from "../../src/core/index.js";

/** FNV-1a over the bits of some numbers as float32, going on from `hash`. */
export const hashFloats = (values, hash = 1) =>
  new Uint32Array(Float32Array.from(values).buffer).reduce((sum, word) => Math.imul(sum ^ word, 16777619), hash);

/** A hash of every bit of a windy flag's positions after a second of uneven frames, with a ball swung through it. */
export function stateHash(mode) {
  const n = 12;
  const cells = Array.from({ length: n * n }, (_, i) => i);
  const world = new ClothWorld();
  const cloth = world.addCloth({
    positions: cells.flatMap((i) => [(i % n) / n, -Math.floor(i / n) / n, 0]),
    indices: cells
      .filter((i) => i % n < n - 1 && i < n * n - n)
      .flatMap((i) => [i, i + n, i + 1, i + 1, i + n, i + n + 1]),
    pin: cells.filter((i) => i % n === 0),
    selfCollision: true,
    mode,
  });
  const ball = world.addCollider({ shape: "sphere", radius: 0.15, position: [0.5, -0.5, -0.5] });
  world.wind = [5, 0, 2];
  for (let frame = 0; frame < 60; frame++) {
    ball.moveTo([0.5, -0.5, frame / 50 - 0.5]);
    world.step(frame % 3 ? 1 / 50 : 1 / 90);
  }
  const hash = hashFloats(cloth.positions);
  world.dispose();
  return hash;
}
