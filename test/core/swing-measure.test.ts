import { expect, test } from "vitest";
import { GRAVITY } from "../../scenes/grid.js";
import { measure } from "../../scenes/metrics.js";
import { scenes } from "../../scenes/standard.js";

/** The swing kept by a curtain that is put, as a rigid plate, at `angleAt(time)` radians from hanging. */
function keptBy(angleAt) {
  const create = ({ positions }) => {
    let time = 0;
    const turned = (x, i) => [x, -positions[i + 1] * Math.cos(angleAt(time)), x * Math.sin(angleAt(time))][i % 3];
    return { step: (seconds) => (time += seconds), positions: () => positions.map(turned), dispose() {} };
  };
  return measure(create, scenes.curtain32()).swingKept;
}

test("the swing kept is the share of a plate's energy, in height or in speed", () => {
  expect(keptBy(() => 0)).toBeCloseTo(0, 5);
  expect(keptBy(() => Math.PI / 3)).toBeCloseTo(0.5, 5);
  // A plate 1 m long that loses nothing passes the vertical at √(3 g) rad/s.
  expect(keptBy((time) => Math.sqrt(3 * GRAVITY) * (3 - time))).toBeCloseTo(1, 1);
});
