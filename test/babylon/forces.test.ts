import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { describe, expect, test } from "vitest";
import { ClothComponent, ClothViewer, loadCloth, saveCloth } from "../../src/index.js";
import { MODES } from "../../src/simulation/settings.js";
import { captureLog } from "../support/saving.js";
import { addCloth, createGrid, createScene, largestMove, worldPositions } from "../support/scene.js";

const v = (x, y, z) => new Vector3(x, y, z);
const VACUUM = { drag: 0, lift: 0 };

/** A 1 m curtain in the xy plane, on a holder. `shape` is its vertices relative to that holder. */
function hang(options = {}, units = 1) {
  const host = createScene();
  host.system.unitsPerMeter = units;
  const holder = new TransformNode("holder", host.scene);
  const mesh = Object.assign(createGrid(host.scene, 7, 7, units, units), { parent: holder });
  const cloth = addCloth(mesh, { pin: "top", ...options });
  const shape = () => worldPositions(mesh).map((value, i) => (value - holder.position.asArray()[i % 3]) / units);
  const mean = (axis) => shape().reduce((sum, value, i) => sum + (i % 3 === axis ? value / 49 : 0), 0);
  return { ...host, holder, mesh, cloth, shape, mean };
}

describe.each(MODES)("in the %s mode", (mode) => {
  test.each([
    ["its own wind", ({ cloth }) => (cloth.wind = v(0, 0, 5))],
    ["its own gravity", ({ cloth }) => (cloth.gravity = v(0, -5, 8))],
    ["a zone", ({ system }) => system.addWindZone({ shape: "sphere", radius: 2, wind: v(0, 0, 5) })],
    ["a blast", ({ system }) => system.blast({ center: v(0, 0, -1), radius: 3, speed: 10 })],
    ["an impulse", ({ cloth }) => cloth.applyImpulse(v(0, 0, 0.3), v(0, -0.2, 0), 0.5)],
  ])("%s wakes sleeping cloth and moves it", (_, act) => {
    const curtain = hang({ mode });
    for (let i = 0; i < 600 && !curtain.cloth.stats.asleep; i++) curtain.step();
    expect(curtain.cloth.stats.asleep).toBe(true);
    act(curtain);
    curtain.step(15);
    expect(curtain.mean(2)).toBeGreaterThan(0.05);
  });

  test.each([1, 20])("an impulse over %i frames changes a free sheet's momentum by just that much", (frames) => {
    const { cloth, step, mean } = hang({ mode, pin: null, fabric: VACUUM, gravity: Vector3.Zero() });
    step(3);
    for (let i = 0; i < frames; i++, step()) cloth.applyImpulse(v(0, 0, 0.2 / frames), Vector3.Zero(), Infinity);
    step(10);
    const before = mean(2);
    step(30);
    // 0.2 N·s on 0.2 kg, for half a second.
    expect(mean(2) - before).toBeCloseTo(0.5, 1);
  });

  test("an impulse in every frame does not make cloth creep", () => {
    const { cloth, step, shape } = hang({ mode });
    for (let i = 0; i < 90; i++, step()) cloth.applyImpulse(v(0, -0.01, 0.01), v(0, 0, 0), 2);
    const [y, z] = shape().slice(3 * 45 + 1);
    expect(Math.hypot(y - 0.5, z)).toBeLessThan(1.02);
  });
});

test("a cloth's own wind and gravity act as the system's do, until they are null", () => {
  const [own, shared] = [hang({ wind: v(1, 0, 4), gravity: v(1, -4, 0) }), hang()];
  own.system.wind.set(0, 0, -9);
  shared.system.wind.set(1, 0, 4);
  shared.system.gravity.set(1, -4, 0);
  for (const { step } of [own, shared]) step(30);
  expect(own.shape()).toEqual(shared.shape());
  own.cloth.wind = null;
  own.step(60);
  expect(own.mean(2)).toBeLessThan(-0.2);
});

test("drape() hangs cloth by its own gravity", async () => {
  const { cloth, mean } = hang({ gravity: v(0, -7, 7) });
  await cloth.drape();
  expect(mean(2)).toBeCloseTo(0.5 * Math.SQRT1_2, 1);
});

describe("a reference", () => {
  test.each([1, 100])("hides a vehicle's starts, stops, turns and teleports, at %i units a metre", (units) => {
    const { holder, cloth, mesh, step } = hang({}, units);
    cloth.reference = holder;
    step(20);
    const before = Array.from(mesh.getVerticesData("position"));
    for (let frame = 0; frame < 60; frame++, step()) {
      holder.position.addInPlace(v(0.3, frame < 30 ? 0.2 : 0, frame === 40 ? 500 : 0.1).scale(units));
      holder.rotation.y += 0.05;
      expect(largestMove(before, mesh.getVerticesData("position")) / units).toBeLessThan(0.01);
    }
  });

  test("leaves wind, and motion on the deck, as they are on land", () => {
    const [ashore, aboard] = [0, 12].map((speed) => {
      const { scene, system, holder, cloth, step, shape } = hang({ inertia: { maxSpeed: 3 } });
      const ship = (cloth.reference = new TransformNode("ship", scene));
      system.wind.set(1, 0, 0);
      for (let frame = 0; frame < 25; frame++, step()) {
        ship.position.z += speed / 60;
        holder.position.z += (speed - 2) / 60;
      }
      return shape();
    });
    expect(largestMove(ashore, hang().shape())).toBeGreaterThan(0.2);
    expect(largestMove(ashore, aboard)).toBeLessThan(0.01);
  });
});

describe("a wind zone", () => {
  test("acts as that wind does on cloth inside it", () => {
    const [zoned, windy] = [hang({}, 100), hang()];
    zoned.system.addWindZone({ shape: "box", size: v(400, 400, 400), wind: v(0, 0, 4) });
    windy.system.wind.z = 4;
    windy.system.gusts = 0;
    for (const { step } of [zoned, windy]) step(20);
    expect(largestMove(zoned.shape(), windy.shape())).toBeLessThan(0.005);
  });

  test("blows only on the part of a cloth that is in it", () => {
    const { system, step, shape } = hang();
    system.addWindZone({ shape: "box", size: v(0.5, 3, 3), center: v(0.45, 0, 0), wind: v(0, 0, 4) });
    step(8);
    expect(shape()[3 * 48 + 2]).toBeGreaterThan(0.05 + 3 * Math.abs(shape()[3 * 42 + 2]));
  });

  test("follows and turns with its node, and stops when disabled or when its node goes", () => {
    const { scene, system, cloth, step, mean } = hang();
    const node = new TransformNode("fan", scene);
    const zone = system.addWindZone({ shape: "box", size: v(3, 3, 4), center: v(0, 0, 2), node, wind: v(0, 0, 4) });
    const afterBlowing = () => (cloth.reset(), step(40), mean(2));
    node.position.z = 2;
    expect(afterBlowing()).toBeCloseTo(0, 2);
    expect(cloth.stats.asleep).toBe(true);
    node.rotation.y = Math.PI;
    expect(afterBlowing()).toBeLessThan(-0.2);
    zone.enabled = false;
    expect(afterBlowing()).toBeCloseTo(0, 2);
    zone.enabled = true;
    node.dispose();
    expect(afterBlowing()).toBeCloseTo(0, 2);
  });
});

test("a blast is the same at any frame rate, ends, and spares cloth beyond its radius", () => {
  const [slow, fast, far] = [
    [30, 3],
    [144, 3],
    [60, 0.9],
  ].map(([rate, radius]) => {
    const { system, step, mean } = hang();
    system.blast({ center: v(0, 0, 1), radius, speed: 6 });
    step(rate / 2, 1 / rate);
    expect(system._loop.input.winds).toEqual([]);
    return mean(2);
  });
  expect(slow).toBeLessThan(-0.1);
  expect(fast / slow).toBeCloseTo(1, 1);
  expect(far).toBeCloseTo(0, 2);
});

test("the strongest forces that are allowed leave cloth whole", () => {
  const { system, cloth, step, shape } = hang();
  cloth.applyImpulse(v(0, 0, 1000), v(0.5, -0.5, 0));
  system.blast({ center: v(0, 0, 0), radius: 3, speed: 1000 });
  step(240);
  expect(shape().every((value) => Math.abs(value) < 1.5)).toBe(true);
  expect(cloth.stats.maxStrain).toBeLessThan(0.05);
});

test("absurd forces are refused, and leave the cloth as it was", () => {
  const { system, cloth, step, shape } = hang({ wind: v(0, 0, 2) });
  const zone = { shape: "box", size: v(1, 1, 1), wind: v(1, 0, 0) };
  const blast = { center: v(0, 0, 0), radius: 1, speed: 1 };
  for (const [act, message] of [
    [() => (cloth.wind = v(NaN, 0, 0)), /wind is \(NaN, 0, 0\)\. Give a finite Vector3/],
    [() => (cloth.gravity = v(0, -1e9, 0)), /gravity is .* no longer than 1000 \(m\/s²\)/],
    [() => new ClothComponent({ wind: [1, 0, 0] }), /wind must be a Vector3/],
    [() => (cloth.reference = "ship"), /reference must be a node/],
    [() => cloth.applyImpulse(v(0, Infinity, 0), v(0, 0, 0), 1), /impulse is/],
    [() => cloth.applyImpulse(v(0, 1, 0)), /point must be a Vector3/],
    [() => cloth.applyImpulse(v(0, 1, 0), v(0, 0, 0), -1), /radius must be/],
    [() => system.blast({ ...blast, speed: 1e9 }), /speed must be/],
    [() => system.blast({ ...blast, radius: NaN }), /radius must be/],
    [() => system.addWindZone({ ...zone, shape: "cone" }), /shape must be/],
    [() => system.addWindZone({ ...zone, size: v(-1, 1, 1) }), /size is negative/],
    [() => system.addWindZone({ ...zone, wind: v(1e9, 0, 0) }), /wind is/],
  ])
    expect(act).toThrow(message);
  step(5);
  const log = captureLog("Warn");
  cloth.wind.x = NaN;
  step(15);
  const untouched = hang({ wind: v(0, 0, 2) });
  untouched.step(20);
  expect(shape()).toEqual(untouched.shape());
  expect(JSON.stringify(log)).toMatch(/last good value/);
});

test("settings and zones are saved, and load once", () => {
  const [from, to] = [hang({ wind: v(1, 0, 2), gravity: v(0, -3, 0) }), hang()];
  from.cloth.reference = from.holder;
  from.system.addWindZone({ shape: "sphere", radius: 1, center: v(0.5, 0, 0), node: from.holder, wind: v(2, 0, 0) });
  from.system.addWindZone({ shape: "box", size: v(3, 3, 3), wind: v(0, 9, 0) }).enabled = false;
  const saved = JSON.parse(JSON.stringify(saveCloth(from.scene)));
  loadCloth(to.scene, saved);
  loadCloth(to.scene, saved);
  expect(to.cloth.reference).toBe(to.holder);
  expect(saveCloth(to.scene)).toEqual(saved);
  for (const { step } of [from, to]) step(20);
  expect(to.shape()).toEqual(from.shape());
});

test("the debug view draws a zone's box, a blast, and a cloth's own forces", () => {
  const { scene, system, cloth, holder, render } = hang();
  const viewer = new ClothViewer(scene, { threads: false });
  const lines = viewer._layer.utilityLayerScene.getMeshByName("lines");
  const count = () => (render(), lines.isVisible ? lines.subMeshes[0].verticesCount / 2 : 0);
  expect(count()).toBe(0);
  system.addWindZone({ shape: "box", size: v(2, 4, 6), center: v(10, 0, 0), wind: v(1, 0, 0) });
  expect(count()).toBe(12 + 3);
  expect(Array.from(worldPositions(lines).slice(0, 6))).toEqual([9, -2, -3, 11, -2, -3]);
  cloth.configure({ wind: v(0, 0, 1), reference: holder });
  expect(count()).toBe(15 + 7);
  system.blast({ center: v(0, 0, 0), radius: 1, speed: 1 });
  expect(count()).toBe(22 + 72);
  viewer.forces = false;
  expect(count()).toBe(0);
});
