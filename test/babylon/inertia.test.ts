import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { expect, test } from "vitest";
import { ClothComponent } from "../../src/index.js";
import { addCloth, createGrid, createScene, largestMove, pointOf, worldPositions } from "../support/scene.js";

/** A settled curtain under a node. `shape` is its vertices relative to that node. */
function hang(optionsOf = (_holder) => ({})) {
  const { scene, system } = createScene();
  const holder = new TransformNode("holder", scene);
  const mesh = createGrid(scene, 9, 9, 0.8, 0.8);
  const options = { pin: "top", levelOfDetail: false, ...optionsOf(holder) };
  if (!options.pin.node) mesh.parent = holder;
  const cloth = addCloth(mesh, options);
  const shape = () => {
    const toLocal = holder.computeWorldMatrix(true).clone().invert();
    const world = worldPositions(mesh);
    return Array.from({ length: 81 }, (_, v) =>
      Vector3.TransformCoordinates(pointOf(world, v), toLocal).asArray(),
    ).flat();
  };
  const run = (frames, move = (_seconds) => {}, seconds = 1 / 60) => {
    const before = shape();
    let furthest = 0;
    for (let i = 0; i < frames; i++) {
      move(seconds);
      system.step(seconds);
      furthest = Math.max(furthest, largestMove(before, shape()));
    }
    return furthest;
  };
  const travel = (speed) => (seconds) => void (holder.position.z += speed * seconds);
  run(20);
  return { holder, mesh, cloth, shape, run, travel };
}

function shapeAfterTravel(options, speed, frames = 40) {
  const { run, travel, shape } = hang(() => options);
  run(frames, travel(speed));
  return shape();
}

test("with no character the cloth feels all of its carrier's motion", () => {
  const exact = shapeAfterTravel({ inertia: 1, teleportDistance: Infinity }, 5);
  expect(shapeAfterTravel({}, 5)).toEqual(exact);
  expect(largestMove(exact, shapeAfterTravel({}, 0))).toBeGreaterThan(0.5);
});

test("inertia 0 carries the cloth rigidly through travel and turning", () => {
  const { holder, run } = hang(() => ({ inertia: 0 }));
  const dance = (seconds) => {
    holder.position.x += 7 * seconds;
    holder.rotation.y += 9 * seconds;
  };
  expect(run(60, dance)).toBeLessThan(0.002);
});

test("a share or a cap makes fast travel feel just as slow travel does", () => {
  const slow = shapeAfterTravel({}, 1.5, 20);
  expect(largestMove(slow, shapeAfterTravel({ inertia: 0.25 }, 6, 20))).toBeLessThan(0.01);
  expect(largestMove(slow, shapeAfterTravel({ inertia: { maxSpeed: 1.5 } }, 20, 20))).toBeLessThan(0.01);
  expect(largestMove(slow, shapeAfterTravel({ inertia: { maxSpeed: 3 } }, 1.5, 20))).toBeLessThan(0.001);
});

test("an acceleration cap makes an instant start feel like a ramp", () => {
  const ramp = hang();
  let speed = 0;
  ramp.run(20, (seconds) => ramp.travel((speed += 4 * seconds))(seconds));
  expect(largestMove(ramp.shape(), shapeAfterTravel({ inertia: { maxAcceleration: 4 } }, 6, 20))).toBeLessThan(0.01);
});

test("a turn rate cap makes a fast spin feel like a slow one", () => {
  const spin = (inertia, rate) => {
    const { holder, run, shape } = hang(() => ({ inertia }));
    return { moved: run(15, (seconds) => (holder.rotation.y += rate * seconds)), shape: shape() };
  };
  const slow = spin(1, 2);
  expect(slow.moved).toBeGreaterThan(0.08);
  expect(largestMove(slow.shape, spin({ maxTurnRate: 2 }, 12).shape)).toBeLessThan(0.02);
  expect(spin({ angular: 0 }, 12).moved).toBeLessThan(0.002);
});

test.each([
  ["100 m", (holder) => (holder.position.x += 100)],
  ["1 m", (holder) => (holder.position.z += 1)],
  ["3 km, turned round", (holder) => (holder.position.set(3000, 20, 0), (holder.rotation.y = 2))],
  ["exactly half a turn", (holder) => (holder.rotation.y = Math.PI)],
])("a teleport of %s is not felt", (_, jump) => {
  for (const optionsOf of [() => ({}), (node) => ({ pin: { vertices: "top", node } })]) {
    const { holder, run } = hang(optionsOf);
    expect(run(1, () => jump(holder)) + run(30)).toBeLessThan(0.004);
  }
});

test("teleports in a row, and a move while paused, are not felt", () => {
  const { holder, run } = hang();
  expect(run(5, () => (holder.position.x += 50)) + run(20)).toBeLessThan(0.002);
  expect(run(3, () => (holder.position.z += 0.2), 0) + run(20)).toBeLessThan(0.002);
});

test("a cloth that is teleported while it travels goes on as if it had not been", () => {
  const { holder, run, travel, shape } = hang();
  run(10, travel(3));
  holder.position.x += 100;
  run(10, travel(3));
  expect(largestMove(shape(), shapeAfterTravel({}, 3, 20))).toBeLessThan(0.005);
});

test("long frames and steady high speed are travel, not teleports", () => {
  const slowFrames = hang();
  expect(slowFrames.run(1, slowFrames.travel(10), 0.1)).toBeGreaterThan(0.5);
  const stalled = hang();
  expect(stalled.run(1, stalled.travel(3), 2)).toBeGreaterThan(0.1);
  const fast = hang(() => ({ inertia: { maxSpeed: 3 } }));
  expect(fast.run(30, fast.travel(60))).toBeGreaterThan(0.5);
});

test("one pin that jumps pulls the cloth, and does not teleport it", () => {
  const { cloth, mesh, run } = hang(() => ({ pin: [0] }));
  const before = pointOf(worldPositions(mesh), 1);
  cloth.addPin([8]).moveTo(new Vector3(2, 0.4, 0));
  run(1);
  expect(cloth._attachment.cloth.origin[0]).toBe(0);
  expect(pointOf(worldPositions(mesh), 1).subtract(before).length()).toBeLessThan(0.4);
});

test.each([
  [{ inertia: 2 }, /inertia must be a number from 0 to 1/],
  [{ inertia: { maxSpeed: -1 } }, /inertia.maxSpeed must be/],
  [{ inertia: { speed: 1 } }, /Unknown option "speed" in inertia/],
  [{ teleportDistance: 0 }, /teleportDistance must be/],
  [{ character: "knight" }, /character must be the node above/],
  [{ maxDistance: "far" }, /maxDistance must be "auto", null/],
  [{ backstop: NaN }, /backstop must be a number/],
  [{ maxDistance: { source: "colour" } }, /maxDistance.source.*"color"/],
  [{ maxDistance: { source: "uv", channel: 2 } }, /maxDistance.channel must be/],
])("%j is refused", (options, message) => {
  expect(() => new ClothComponent(options)).toThrow(message);
});
