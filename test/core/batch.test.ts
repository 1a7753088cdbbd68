import { expect, onTestFinished, test, vi } from "vitest";
import { Sheet } from "../../src/cooking/sheet.js";
import { Batch } from "../../src/simulation/batch.js";
import { resolveSettings } from "../../src/simulation/settings.js";
import { World } from "../../src/simulation/world.js";
import { flag, largestMove, range } from "../support/simulation.js";

/** Six small flags of different weights after a second in the wind. */
function fly(size, shared) {
  const world = new World();
  const { positions, indices, pinned } = flag(size);
  const sheet = new Sheet(positions, indices);
  const cloths = range(6).map((i) => {
    const settings = resolveSettings({ fabric: { density: 0.1 + i / 10 }, substeps: 16 });
    const cloth = world.add(shared ? sheet : new Sheet(positions, indices), settings);
    cloth.setPins(Uint32Array.from(pinned));
    onTestFinished(() => cloth.dispose());
    return cloth;
  });
  world.weather.wind.set([3, 0, 1]);
  for (let frame = 0; frame < 60; frame++) world.step(1 / 60);
  return cloths.map((cloth) => cloth.drawn.f32.filter((_, i) => i % 4 < 3));
}

test.each([2, 5, 9])("clones of a %d² sheet move in a batch as they do alone", (size) => {
  const run = vi.spyOn(Batch.prototype, "run");
  onTestFinished(() => run.mockRestore());
  const alone = fly(size, false);
  expect(run).not.toHaveBeenCalled();
  fly(size, true).forEach((positions, i) => expect(largestMove(positions, alone[i])).toBeLessThan(1e-3));
  expect(run).toHaveBeenCalledTimes(60);
});
