import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreatePlane } from "@babylonjs/core/Meshes/Builders/planeBuilder.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ClothComponent, ClothSystem } from "../../src/index.js";
import { FABRICS } from "../../src/simulation/fabrics.js";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import {
  addCloth,
  createGrid,
  createMesh,
  createScene,
  gridData,
  largestMove,
  pointOf,
  worldPositions,
} from "../support/scene.js";
import { VACUUM, centreOf, range } from "../support/simulation.js";

const snapshot = (mesh) => ({
  geometry: mesh.geometry,
  kinds: mesh
    .getVerticesDataKinds()
    .map((kind) => [kind, [...mesh.getVerticesData(kind)], mesh.isVertexBufferUpdatable(kind)]),
  indices: [...mesh.getIndices()],
  behaviors: mesh.behaviors.length,
});

function logged(level) {
  const spy = vi.spyOn(Logger, level).mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return spy;
}

test("one line makes a flag that flies as the scene renders", () => {
  const { scene, render } = createScene();
  const flag = createGrid(scene, 12);
  flag.addBehavior(new ClothComponent({ pin: "left", fabric: "flag" }));
  ClothSystem.of(scene).wind.set(0, 0, 8);
  render(180);
  const positions = worldPositions(flag);
  expect(pointOf(positions, 0).asArray()).toEqual([
    expect.closeTo(-0.5, 5),
    expect.closeTo(0.5, 5),
    expect.closeTo(0, 5),
  ]);
  expect(centreOf(positions)[2]).toBeGreaterThan(0.35);
});

test("options are live properties, and a refused one changes nothing", () => {
  const { scene, step } = createScene();
  const cloth = addCloth(createGrid(scene, 8), { pin: "top" });
  expect([cloth.mode, cloth.fabric.preset, cloth.thickness, cloth.selfCollision]).toEqual([
    "realtime",
    "cotton",
    0.005,
    false,
  ]);
  cloth.fabric = { preset: "denim", density: 0.5 };
  cloth.substeps = 3;
  step();
  expect(cloth.fabric).toMatchObject({ density: 0.5, shear: FABRICS.denim.shear });
  expect(cloth.stats).toMatchObject({ particles: 64, substeps: 3 });
  expect(() => cloth.configure({ substeps: 5, pin: [64] })).toThrow(/out of range/);
  expect([cloth.stats.substeps, cloth.pin]).toEqual([3, "top"]);
});

describe("bad input", () => {
  const withNaN = { ...gridData(4), positions: gridData(4).positions.with(7, NaN) };
  test.each([
    ["no geometry", null, {}, /no triangles|no geometry/],
    ["no area", { positions: [0, 0, 0, 1, 0, 0, 2, 0, 0], indices: [0, 1, 2] }, {}, /no triangles/],
    ["a NaN position", withNaN, {}, /vertex 2 .*NaN/],
    ["a pin out of range", gridData(4), { pin: [16] }, /index 16.*0 to 15/],
    ["a fractional pin", gridData(4), { pin: [1.5] }, /index 1.5/],
    ["a pin rule that matches nothing", gridData(4), { pin: (p) => p.y > 9 }, /matches no vertex/],
    ["too few weights", gridData(4), { pin: { weights: [1] } }, /1 weights.*16 vertices/],
    ["an unknown side", gridData(4), { pin: "up" }, /"top".*"up"/],
    ["an unknown option", gridData(4), { stifness: 1 }, /Unknown option "stifness"/],
    ["an unknown preset", gridData(4), { fabric: "nylon" }, /"silk".*"nylon"/],
    ["an unknown mode", gridData(4), { mode: "fast" }, /"realtime".*"fast"/],
    ["a negative density", gridData(4), { fabric: { density: -1 } }, /density.*kg\/m².*-1/],
    ["a NaN thickness", gridData(4), { thickness: NaN }, /thickness.*NaN/],
  ])("%s gets a clear error and leaves the mesh alone", (_, data, options, message) => {
    const { scene, system, step } = createScene();
    const mesh = data ? createMesh(scene, data) : new Mesh("empty", scene);
    const before = snapshot(mesh);
    expect(() => addCloth(mesh, options)).toThrow(message);
    step();
    expect(snapshot(mesh)).toEqual(before);
    expect(system.cloths).toHaveLength(0);
  });

  test("a mesh is cloth once, and a component has one mesh", () => {
    const { scene } = createScene();
    const mesh = createGrid(scene, 4);
    const cloth = addCloth(mesh);
    expect(() => addCloth(mesh)).toThrow(/cloth already/);
    expect(() => createGrid(scene, 4).addBehavior(cloth)).toThrow(/one component for each mesh/);
  });

  test("NaN in the wind or a transform never reaches a buffer, and the cloth goes on after it", () => {
    const { scene, system, step } = createScene();
    const warn = logged("Warn");
    const mesh = createGrid(scene, 8);
    const cloth = addCloth(mesh, { pin: "top" });
    step(5);
    system.wind.x = NaN;
    mesh.position.y = NaN;
    step(5);
    expect([...mesh.getVerticesData("position"), ...mesh.getVerticesData("normal")].every(Number.isFinite)).toBe(true);
    expect(warn).toHaveBeenCalledOnce();
    system.wind.x = 0;
    mesh.position.y = 0.1;
    step(120);
    expect(cloth.error).toBeNull();
    expect(centreOf(worldPositions(mesh))[1]).toBeCloseTo(0.1, 2);
  });

  test("one failing cloth is given back, and the others go on", () => {
    const { scene, system, step } = createScene();
    const error = logged("Error");
    const node = new TransformNode("hook", scene);
    const [broken, sound] = [createGrid(scene, 4), createGrid(scene, 4)];
    const cloth = addCloth(broken, { pin: { vertices: [0], node } });
    addCloth(sound);
    step(5);
    vi.spyOn(node, "computeWorldMatrix").mockImplementation(() => {
      throw new Error("no matrix");
    });
    step(30);
    expect(cloth.error.message).toMatch(/Cloth on "cloth": no matrix/);
    expect(error).toHaveBeenCalledOnce();
    expect(system.cloths).toHaveLength(1);
    expect(largestMove(worldPositions(broken), gridData(4).positions)).toBeLessThan(1e-6);
    expect(centreOf(worldPositions(sound))[1]).toBeLessThan(-0.5);
  });
});

describe("disposal", () => {
  const actions = {
    detach: ({ mesh, cloth }) => mesh.removeBehavior(cloth),
    cloth: ({ cloth }) => cloth.dispose(),
    mesh: ({ mesh }) => mesh.dispose(),
    system: ({ system }) => system.dispose(),
    scene: ({ scene }) => scene.dispose(),
  };
  const pairs = Object.keys(actions).flatMap((first) => Object.keys(actions).map((second) => [first, second]));
  test.each(pairs)("%s, then %s", (first, second) => {
    const { scene, system, step } = createScene();
    const mesh = createGrid(scene, 5);
    const before = snapshot(mesh);
    const cloth = addCloth(mesh, { pin: "left" });
    step(10);
    for (const name of [first, second]) {
      actions[name]({ mesh, cloth, system, scene });
      if (!mesh.isDisposed()) expect(snapshot(mesh)).toEqual(before);
      expect(system.cloths).toHaveLength(0);
      step();
    }
  });

  test("1,000 cycles leave nothing behind", () => {
    const { scene, step } = createScene();
    const mesh = createGrid(scene, 6);
    const cycle = (i) => {
      const own = i % 2 ? mesh : CreatePlane("plane", { size: 1 + i / 1000 }, scene);
      const cloth = addCloth(own, { pin: "top", selfCollision: i % 3 === 0 });
      step();
      if (own === mesh) cloth.dispose();
      else own.dispose();
    };
    const held = () => [heapBytesInUse(), scene.geometries.length, scene.meshes.length];
    range(6).forEach(cycle);
    const before = held();
    range(1000).forEach(cycle);
    expect(held()).toEqual(before);
    expect(mesh.onBeforeRenderObservable.hasObservers()).toBe(false);
  });
});

describe("pins", () => {
  test("follow the mesh exactly in every frame at 144 Hz", () => {
    const { scene, system, render } = createScene();
    system.levelOfDetail = false;
    const mesh = createGrid(scene, 8);
    addCloth(mesh, { pin: (p) => p.y > 0.49, substeps: 1 });
    scene.onBeforeRenderObservable.add(() => (mesh.position.x += 0.02));
    for (let frame = 0; frame < 100; frame++) {
      render(1, 1 / 144);
      expect(pointOf(worldPositions(mesh), 0).x).toBeCloseTo(mesh.position.x - 0.5, 5);
    }
  });

  test("follow a node from where they are, and come back to it on reset", () => {
    const { scene, step } = createScene();
    const mesh = createGrid(scene, 8);
    const node = new TransformNode("hand", scene);
    const cloth = addCloth(mesh, { pin: { vertices: "top", node } });
    step();
    for (let frame = 1; frame <= 120; frame++) {
      node.position.x = frame / 40;
      node.rotation.y = (Math.PI * frame) / 240;
      step();
    }
    const expectOnNode = () =>
      expect(Vector3.Distance(pointOf(worldPositions(mesh), 0), new Vector3(3, 0.5, 0.5))).toBeLessThan(1e-4);
    expectOnNode();
    cloth.reset();
    expectOnNode();
    const before = worldPositions(mesh);
    step(10);
    expect(largestMove(before, worldPositions(mesh))).toBeLessThan(0.01);
  });

  test("are added, moved and released while running", () => {
    const { scene, step } = createScene();
    const mesh = createGrid(scene, 8);
    const cloth = addCloth(mesh, { pin: "top" });
    step(10);
    const pin = cloth.addPin([63]);
    for (let frame = 1; frame <= 60; frame++) {
      const angle = (frame / 60) * 1.5;
      pin.moveTo(new Vector3(0.5, 0.5 - 0.95 * Math.cos(angle), 0.95 * Math.sin(angle)));
      step();
    }
    expect(pointOf(worldPositions(mesh), 63).z).toBeCloseTo(0.95 * Math.sin(1.5), 4);
    pin.release();
    step(300);
    expect(pointOf(worldPositions(mesh), 63).y).toBeCloseTo(-0.5, 1);
    cloth.pin = null;
    step(60);
    expect(pointOf(worldPositions(mesh), 0).y).toBeLessThan(-1);
  });
});

describe("the clock", () => {
  test("lockstep gives the same cloth at any frame rate", () => {
    const [slow, fast] = [30, 144].map((rate) => {
      const { scene, engine, system, render } = createScene({ engineOptions: { deterministicLockstep: true } });
      engine.getTimeStep = () => 1000 / 60;
      const mesh = createGrid(scene, 10);
      addCloth(mesh, { pin: "left" });
      system.wind.set(5, 0, 2);
      while (scene.getStepId() < 120) render(1, 1 / rate + 1e-6);
      expect(scene.getStepId()).toBe(120);
      return worldPositions(mesh);
    });
    expect(fast).toEqual(slow);
    expect(centreOf(fast)[2]).toBeGreaterThan(0.05);
  });

  test("several cameras step the cloth once, and timeScale slows it", () => {
    const { scene, camera, system, render } = createScene();
    scene.activeCameras = [camera, new FreeCamera("second", Vector3.Zero(), scene)];
    const mesh = createGrid(scene, 4);
    addCloth(mesh, { fabric: VACUUM });
    system.timeScale = 0.5;
    render(48);
    expect(centreOf(worldPositions(mesh))[1]).toBeCloseTo(-0.5 * 9.81 * 0.4 ** 2, 1);
  });

  test("with autoStep off, only step moves the cloth", () => {
    const { scene, system, render, step } = createScene();
    const mesh = createGrid(scene, 4);
    addCloth(mesh, { fabric: VACUUM });
    system.autoStep = false;
    render(10);
    expect(centreOf(worldPositions(mesh))[1]).toBeCloseTo(0, 6);
    step(30);
    expect(centreOf(worldPositions(mesh))[1]).toBeCloseTo(-9.81 / 8, 1);
    expect(() => system.step(NaN)).toThrow(/step must be a number/);
  });
});
