import { expect, test } from "vitest";
import { addCloth, createGrid, createScene, largestMove, pointOf, worldPositions } from "../support/scene.js";

const SIDE = 9;
const STILL_AIR = { drag: 0, lift: 0 };

/** An upright sheet that gravity pulls along z. */
function tilt(options) {
  const { scene, system, step } = createScene();
  const mesh = createGrid(scene, SIDE);
  system.gravity.set(0, 0, 9.81);
  const start = worldPositions(mesh);
  const cloth = addCloth(mesh, { fabric: STILL_AIR, ...options });
  const strayed = (vertex) => pointOf(worldPositions(mesh), vertex).subtract(pointOf(start, vertex)).length();
  return { mesh, cloth, system, step, start, strayed };
}

test.each([0.4, 0.7, 1])("at %f, gravity sags a free sheet by g / ω², with ω = 60 s²", (shapeStiffness) => {
  const { step, strayed } = tilt({ pin: [], shapeStiffness, canSleep: false });
  step(120);
  expect(strayed(40) / (9.81 / (60 * shapeStiffness ** 2) ** 2)).toBeCloseTo(1, 1);
});

test.each(["realtime", "inextensible", "elastic"])(
  "in %s, the modelled shape comes back when the pull ends",
  (mode) => {
    const { mesh, system, step, start } = tilt({ pin: "top", mode, shapeStiffness: 0.3 });
    step(60);
    expect(largestMove(start, worldPositions(mesh))).toBeGreaterThan(0.1);
    system.gravity.setAll(0);
    step(150);
    expect(largestMove(start, worldPositions(mesh))).toBeLessThan(0.005);
  },
);

test("it is 0 off a character, and can be painted and changed", () => {
  const { cloth, step, strayed } = tilt({ pin: "top" });
  const [left, right] = [SIDE * (SIDE - 1), SIDE * SIDE - 1];
  step(40);
  expect(strayed(left)).toBeGreaterThan(0.8);
  cloth.shapeStiffness = (_, vertex) => (vertex % SIDE < 2 ? 1 : 0);
  cloth.reset();
  step(90);
  expect(strayed(left)).toBeLessThan(0.1);
  expect(strayed(right)).toBeGreaterThan(3 * strayed(left));
});

test.each([-0.1, 1.5, NaN, "stiff", () => 2])("%s is refused by name, and the cloth stays as it was", (value) => {
  const { cloth } = tilt({ pin: "top", shapeStiffness: 0.3 });
  expect(() => (cloth.shapeStiffness = value)).toThrow(/shapeStiffness/);
  expect(cloth.shapeStiffness).toBe(0.3);
});
