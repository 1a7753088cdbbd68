import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { describe, expect, test } from "vitest";
import { Figure } from "../../scenes/figure/figure.js";
import { createCape } from "../../src/index.js";
import { TickFilter } from "../../src/simulation/character/tick-filter.js";
import { addCloth, createGrid, createScene, pointOf, worldPositions } from "../support/scene.js";

/** A figure that faces +z. `hem` is from the middle of the collar to the middle of the hem. */
function createPlayer(options = {}) {
  const host = createScene();
  const { root } = new Figure(host.scene);
  const cape = createCape("cape", { character: root, columns: 9, rows: 13 }, host.scene);
  const cloth = addCloth(cape, { pin: "top", character: root, ...options });
  const hem = () => pointOf(worldPositions(cape), 112).subtract(pointOf(worldPositions(cape), 4));
  const run = (seconds, rate = 60, each = (_time) => {}) => {
    for (let frame = 1; frame <= seconds * rate; frame++) {
      each(frame / rate);
      host.step(1, 1 / rate);
    }
  };
  return { ...host, root, cape, cloth, hem, run };
}

/** How far the hem trails, on average, behind a player who is moved on a tick. */
function trail({ tick = 60, rate = 60, speed = 6, wind = 0, ...options } = {}) {
  const { root, system, cape, run } = createPlayer(options);
  let behind = 0;
  system.wind.z = wind;
  system.gusts = 0;
  run(3, rate, (time) => {
    // The whole hem counts, since one vertex may end on either side of a pleat.
    const points = worldPositions(cape);
    for (let v = 108; time > 2 && v < 117; v++) behind += (pointOf(points, 4).z - pointOf(points, v).z) / (9 * rate);
    root.position.z = (speed * Math.floor(time * tick + 1e-6)) / tick;
  });
  return behind;
}

describe("motion on a tick", () => {
  const smooth = {};
  test.each([
    { tick: 60, rate: 144 },
    { tick: 60, rate: 75 },
    { tick: 30, rate: 60 },
    { tick: 20, rate: 60 },
    { tick: 10, rate: 60 },
    { tick: 20, rate: 60, inertia: 1 },
  ])("trails a cape as smooth motion does: %j", ({ inertia, ...clocks }) => {
    expect(Math.abs(trail({ ...clocks, inertia }) / (smooth[inertia] ??= trail({ inertia })) - 1)).toBeLessThan(0.15);
  });

  test.each([
    ["a wave", (t) => 0.3 * Math.sin(25 * t)],
    ["a shake", (t) => 0.01 * Math.sin(170 * t)],
    ["stopping and starting", (t) => Math.floor(t / 0.2) * 0.1 + Math.min(t % 0.2, 0.1)],
    ["a blink each half second", (t) => 3 * Math.floor(2 * t)],
  ])("is not seen in %s", (_, place) => {
    const filter = new TickFilter();
    for (let frame = 1; frame < 300; frame++)
      expect(filter.read(Float64Array.of(place(frame / 60) - place((frame - 1) / 60), 0, 0), 1 / 60, 0.5)).toBe(false);
  });

  test("ends when the player stops", () => {
    const { root, hem, run } = createPlayer();
    run(1, 60, (time) => (root.position.z = (6 * Math.floor(20 * time)) / 20));
    run(3);
    expect(hem().z).toBeGreaterThan(-0.25);
  });

  test("in lockstep, a banner that is moved in each drawn frame advances evenly", () => {
    const { scene, engine, system, render } = createScene({ engineOptions: { deterministicLockstep: true } });
    engine.getTimeStep = () => 1000 / 60;
    system.turbulence = 0;
    const banner = createGrid(scene, 9);
    addCloth(banner, { pin: "top" });
    scene.onBeforeRenderObservable.add(() => (banner.position.z += 4 / 144));
    render(600, 1 / 144);
    const places = Array.from({ length: 100 }, () => (render(1, 1 / 144), pointOf(worldPositions(banner), 76).z));
    const steps = places.slice(1).map((z, i) => z - places[i]);
    expect(Math.max(...steps) - Math.min(...steps)).toBeLessThan(0.01);
  });
});

test("a cape that travels with the wind hangs, and one that outruns it trails", () => {
  expect(Math.abs(trail({ speed: 10, wind: 10 }) - trail({ speed: 0 }))).toBeLessThan(0.08);
  expect(trail({ speed: 12, wind: 8 }) / trail({ speed: 12 })).toBeCloseTo(1, 1);
});

describe.each(["box", "mesh"])("no cloth is left behind a %s wall", (shape) => {
  const turnAtWall = (away, frames) => {
    const { scene, system, root, cape, cloth, run } = createPlayer();
    const mesh = CreateBox("wall", { width: 6, height: 4, depth: 0.1 }, scene);
    mesh.position.set(0, 2, 4.45);
    system.addCollider(shape === "box" ? { shape, size: new Vector3(6, 4, 0.1), node: mesh } : { shape, mesh });
    run(1, 60, (time) => root.position.set(away, 0, 4 * time));
    root.position.x = 0;
    run(frames / 60, 60, () => (root.rotation.y += Math.PI / frames));
    run(2);
    expect(Math.max(...worldPositions(cape).filter((_, i) => i % 3 === 2))).toBeLessThan(4.41);
    return cloth.stats.maxStrain;
  };

  test.each([
    ["an about-turn", 0],
    ["a teleport to it", 100],
  ])("after %s", (_, away) => expect(turnAtWall(away, 1)).toBeLessThan(0.05));

  test("after a turn in four frames", () => expect(turnAtWall(0, 4)).toBeLessThan(0.05));
});

test("a banner that is pinned to a node is not left behind a wall either", () => {
  const { scene, system, step } = createScene();
  const node = new TransformNode("bearer", scene);
  const banner = createGrid(scene, 7);
  const cloth = addCloth(banner, { pin: { vertices: "top", node } });
  system.addCollider({ shape: "box", size: new Vector3(6, 4, 0.1), center: new Vector3(0, 0, 4.45) });
  for (let frame = 0; frame < 60; frame++, step()) node.position.z += 4 / 60;
  node.rotation.y = Math.PI;
  step(120);
  expect(Math.max(...worldPositions(banner).filter((_, i) => i % 3 === 2))).toBeLessThan(4.41);
  expect(cloth.stats.maxStrain).toBeLessThan(0.05);
});

test("a cape that lies over a pack does not take it for a wall in a teleport", () => {
  const { system, root, hem, run } = createPlayer();
  system.addCollider({ shape: "sphere", radius: 0.15, center: new Vector3(0, 1.1, -0.15), node: root });
  run(2);
  const before = hem();
  root.position.x += 1;
  run(0.1);
  expect(Vector3.Distance(hem(), before)).toBeLessThan(0.05);
});

test.each([undefined, 1])("a cape streams on while its wearer grows, at an inertia of %s", (inertia) => {
  const { root, hem, run, cloth } = createPlayer({ inertia });
  const first = cloth._attachment;
  let last = hem();
  run(3, 60, (time) => {
    if (time > 1.5) expect(Vector3.Distance(hem(), last)).toBeLessThan(0.1);
    last = hem();
    root.position.z = 5 * time;
    root.scaling.setAll(1 + 0.03 * Math.min(Math.max(2 * time - 3, 0), 1));
  });
  expect(cloth._attachment).not.toBe(first);
});

test.each([
  ["inside the engine's frame", ({ engine, render }) => (engine.beginFrame(), render(2), engine.endFrame())],
  ["without animations", ({ scene, render }) => (render(), scene.render(false, true))],
])("a second render %s does not step the cloth", (_, draw) => {
  const host = createScene();
  const mesh = createGrid(host.scene, 4);
  addCloth(mesh, { fabric: { drag: 0, lift: 0 } });
  for (let frame = 0; frame < 24; frame++) draw(host);
  expect(pointOf(worldPositions(mesh), 0).y - 0.5).toBeCloseTo(-0.5 * 9.81 * 0.4 ** 2, 1);
});
