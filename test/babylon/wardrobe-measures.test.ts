// The wardrobe's measures, on shapes whose faults are known.
import { expect, test } from "vitest";
import { surface } from "../../scenes/grid.js";
import { crossings, shards, stretch, topology } from "../../scenes/wardrobe/measures.js";
import { OUTFITS, clipOf } from "../../scenes/wardrobe/outfits.js";
import { faultsOf } from "../../scenes/wardrobe/score.js";

function sheet(place) {
  const { positions, indices } = surface(5, 5, place);
  return { points: positions, triangles: indices };
}

const flat = sheet((u, v) => [u, v, 0]);
/** It has 40 threads and 16 diagonals. */
const shape = topology(flat);

test("stretch counts threads, and not shear", () => {
  expect(stretch(shape, sheet((u, v) => [1.2 * u, v, 0]).points)).toBeCloseTo(0.2, 9);
  expect(stretch(shape, sheet((u, v) => [u - 0.6 * v, 0.8 * v, 0]).points)).toBeCloseTo(0, 9);
});

test("a crease is a shard from 90°", () => {
  const creased = (angle) =>
    sheet((u, v) => (u < 0.5 ? [u, v, 0] : [0.5 + (u - 0.5) * Math.cos(angle), v, (u - 0.5) * Math.sin(angle)]));
  expect(shards(shape, creased(1.5).points)).toBe(0);
  expect(shards(shape, creased(1.65).points)).toBe(4 / 56);
});

test("a wall crosses one column's threads and diagonals, and only where it reaches", () => {
  const count = (z) =>
    crossings(
      shape,
      flat.points,
      sheet((u, v) => [0.6, 3 * u - 1.1, z + v]),
      0.3,
    ).filter(Boolean).length;
  expect([count(-0.4), count(0.01)]).toEqual([9, 0]);
});

test("trapping clips have wider limits but must recover, runs must swing, and NaN fails", () => {
  const good = { stretch: 0, shards: 0, poke: 0, pokeAfter: 0, hemAfter: 0, tremble: 0, flare: 0.7, swing: 0 };
  const faults = (clip, score) => faultsOf({ ...good, ...score }, OUTFITS.skirt, clipOf(OUTFITS.skirt, clip));
  expect(faults("Jog_Fwd_Loop", { stretch: 0.1 })).toEqual(["stretch", "swing"]);
  expect(faults("Roll", { stretch: 0.1, hemAfter: 0.04 })).toEqual(["hemAfter"]);
  expect(faults("Walk_Loop", { shards: NaN, flare: 0.8 })).toEqual(["shards", "flare"]);
});
