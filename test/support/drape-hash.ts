import { grid } from "../../scenes/grid.js";
import { ClothWorld } from "../../src/core/index.js";

/** A hash of every bit of a sheet that is draped over a ball, and how often a timer ran meanwhile. */
export async function drapeHash() {
  const { positions, indices } = grid(25, 25, (u, v) => [u - 0.5, 1, v - 0.5]);
  const world = new ClothWorld();
  const cloth = world.addCloth({ positions, indices });
  world.addCollider({ shape: "sphere", radius: 0.2, position: [0, 0.7, 0] });
  let turns = 0;
  const timer = setInterval(() => turns++);
  await cloth.drape();
  clearInterval(timer);
  const hash = new Uint32Array(cloth.positions.buffer).reduce((sum, word) => Math.imul(sum ^ word, 16777619), 1);
  world.dispose();
  return { hash, turns };
}
