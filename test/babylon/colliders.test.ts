import { Bone } from "@babylonjs/core/Bones/bone.js";
import { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { CreateTorus } from "@babylonjs/core/Meshes/Builders/torusBuilder.js";
import "@babylonjs/core/Meshes/instancedMesh.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { MorphTarget } from "@babylonjs/core/Morph/morphTarget.js";
import { MorphTargetManager } from "@babylonjs/core/Morph/morphTargetManager.js";
import { describe, expect, it } from "vitest";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { distanceTo, distanceToMesh, dropCloth, expectResting } from "../support/dropped.js";
import { pose } from "../support/physics.js";
import { createScene } from "../support/scene.js";

const v = (x, y, z) => new Vector3(x, y, z);
const FLOOR = { shape: "box", size: v(2, 0.2, 2), center: v(0, -0.1, 0) };

describe("addCollider", () => {
  it.each([
    [{ shape: "sphere", radius: 0.1 }, [2, 2, 2], { kind: "sphere", radius: 0.2 }],
    [
      { shape: "capsule", from: v(0, -0.01, 0), to: v(0, 0.01, 0), radius: 0.1, toRadius: 0.09 },
      [2, 3, 2],
      { kind: "capsule", halfLength: 0.03, radius: 0.2, topRadius: 0.18 },
    ],
    [
      { shape: "cylinder", from: v(0, 0.05, 0), to: v(0, -0.05, 0), radius: 0.1 },
      [2, 3, 2],
      { kind: "cylinder", halfLength: 0.15, radius: 0.2 },
    ],
    [
      { shape: "box", size: v(0.1, 0.2, 0.4), rotation: Quaternion.FromEulerAngles(0, Math.PI / 2, 0) },
      [1, 1.5, -3],
      { kind: "box", halfX: 0.2, halfY: 0.15, halfZ: 0.15 },
    ],
    [{ shape: "plane", normal: v(0, 3, 0) }, [1, 2, 3], { kind: "plane" }],
  ])("rests cloth on a turned and scaled $shape", (options, scaling, shape) => {
    const { scene, system, step } = createScene();
    const node = new TransformNode("node", scene);
    const placed = pose(node, scaling);
    system.addCollider({ ...options, node });
    const { points } = dropCloth(scene, 0.25);
    step(80);
    expectResting(points(), distanceTo(shape, placed));
  });

  it("works in centimetres", () => {
    const { scene, system, step } = createScene();
    system.unitsPerMeter = 100;
    system.addCollider({ shape: "sphere", center: v(0, 5, 0), radius: 20 });
    const { points } = dropCloth(scene, 28, {}, { size: 50 });
    step(60);
    expectResting(points(), distanceTo({ kind: "sphere", radius: 20 }, [0, 5, 0, 0, 0, 0, 1]), 0.5);
  });

  it.each([
    ["disabled", (collider) => (collider.enabled = false)],
    ["disposed", (collider) => collider.dispose()],
    ["left without its node", (collider) => collider.options.node.dispose()],
    ["scaled to nothing", (collider) => collider.options.node.scaling.setAll(0)],
    ["at NaN", (collider) => (collider.options.node.position.x = NaN)],
    ["masked out", (_, cloth) => (cloth.collisionMask = 3)],
    ["filtered out", (_, cloth) => (cloth.collisionFilter = (node) => node.name !== "floor")],
  ])("lets sleeping cloth fall once it is %s", (_, change) => {
    const { scene, system, step } = createScene();
    const collider = system.addCollider({ ...FLOOR, node: new TransformNode("floor", scene), layers: 4 });
    const { cloth, top } = dropCloth(scene, 0.01, {}, { count: 5 });
    step(70);
    expect([cloth.stats.asleep, top()]).toEqual([true, expect.closeTo(0.005, 4)]);
    change(collider, cloth);
    step(30);
    expect(top()).toBeLessThan(-0.2);
  });

  it("reads only what is near, and sees a far collider arrive among 500", () => {
    const { scene, system, render } = createScene();
    const boxes = Array.from({ length: 500 }, (_, i) => {
      const node = i === 250 ? CreateBox("box", {}, scene) : new TransformNode("far", scene);
      node.position.set(200 + i, 0, 0);
      system.addCollider({ ...FLOOR, node });
      return node;
    });
    const { top } = dropCloth(scene, 0.1, {}, { count: 5 });
    render(2);
    expect(system._loop.runner.world.obstacles.items).toHaveLength(0);
    boxes[250].position.x = 0;
    render(30);
    expect(top()).toBeCloseTo(0.005, 4);
    expect(system._loop.runner.world.obstacles.items).toHaveLength(1);
  });

  it.each([
    [undefined, /must be an object/],
    [{ shape: "cone" }, /shape must be one of "sphere"/],
    [{ shape: "sphere" }, /radius must be a number/],
    [{ shape: "sphere", radius: -1 }, /radius must be a number from 0/],
    [{ shape: "sphere", radius: 1, centre: v(0, 0, 0) }, /Unknown option "centre".*center/],
    [{ shape: "sphere", radius: 1, center: [0, 0, 0] }, /center must be a finite Vector3/],
    [{ shape: "capsule", from: v(0, NaN, 0), to: v(0, 0, 0), radius: 1 }, /from must be a finite Vector3/],
    [{ shape: "box", size: v(1, -1, 1) }, /size is negative/],
    [{ shape: "plane", normal: v(0, 0, 0) }, /normal is zero/],
    [{ shape: "plane", node: "floor" }, /node must be a node/],
    [{ shape: "mesh" }, /mesh must be a mesh/],
  ])("refuses %j", (options, message) => {
    const { system } = createScene();
    expect(() => system.addCollider(options)).toThrow(message);
    expect(system._loop.obstacles.colliders).toEqual([]);
  });
});

describe("a mesh collider", () => {
  it("holds cloth on a concave mesh that is mirrored and sheared, and gives its memory back", () => {
    const { scene, system, step } = createScene();
    const mesh = CreateTorus("torus", { diameter: 0.3, thickness: 0.15, tessellation: 10 }, scene);
    mesh.parent = new TransformNode("parent", scene);
    pose(mesh.parent, [-1, 1.4, 1.2]);
    pose(mesh);
    const { points } = dropCloth(scene, 0.2);
    const collider = system.addCollider({ shape: "mesh", mesh });
    step(80);
    expectResting(points(), distanceToMesh(mesh));
    const used = heapBytesInUse();
    collider.dispose();
    expect(used - heapBytesInUse()).toBeGreaterThan(32 * mesh.getTotalVertices());
  });

  it("takes the meshes below a node, instances and thin instances included", () => {
    const { scene, system, step, engine } = createScene();
    engine.getCaps().instancedArrays = true;
    const root = new TransformNode("root", scene);
    expect(() => system.addCollider({ shape: "mesh", mesh: root })).toThrow(/"root" has no triangles/);
    const instance = CreateBox("source", {}, scene).createInstance("instance");
    const thin = CreateBox("thin", {}, scene);
    thin.thinInstanceAdd([Matrix.Translation(9, 0, 0), Matrix.Translation(2, 0.1, 0)]);
    instance.parent = thin.parent = root;
    system.addCollider({ shape: "mesh", mesh: root });
    const cloths = [0, 2].map((x) => {
      const dropped = dropCloth(scene, 0.7, {}, { count: 4 });
      dropped.mesh.position.x = x;
      return dropped;
    });
    step(40);
    expect(cloths.map(({ top }) => top())).toEqual([expect.closeTo(0.505, 4), expect.closeTo(0.605, 4)]);
  });

  const raised = (mesh, by) => mesh.getVerticesData("position").map((value, i) => value + by[i % 3]);
  const MOVERS = {
    node: (mesh) => (t) => mesh.position.set(0.3 * t, t, 0),
    skeleton(mesh, scene) {
      const count = mesh.getTotalVertices();
      const bone = new Bone("bone", (mesh.skeleton = new Skeleton("skeleton", "", scene)));
      mesh.setVerticesData("matricesIndices", new Float32Array(4 * count));
      mesh.setVerticesData(
        "matricesWeights",
        new Float32Array(4 * count).map((_, i) => (i % 4 ? 0 : 1)),
      );
      return (t) => (bone.position = v(0.3 * t, t, 0));
    },
    "morph target"(mesh, scene) {
      const target = new MorphTarget("up", 0, scene);
      target.setPositions(raised(mesh, [0.3, 1, 0]));
      (mesh.morphTargetManager = new MorphTargetManager(scene)).addTarget(target);
      return (t) => (target.influence = t);
    },
    vertices(mesh) {
      const start = mesh.clone().makeGeometryUnique();
      return (t) => mesh.setVerticesData("position", raised(start, [0.3 * t, t, 0]));
    },
  };

  it.each(Object.keys(MOVERS))("lifts and drags cloth when moved by its %s", (kind) => {
    const { scene, system, step } = createScene();
    const mesh = CreateGround("ground", { width: 0.8, height: 0.8, subdivisions: 5 }, scene);
    const move = MOVERS[kind](mesh, scene);
    system.addCollider({ shape: "mesh", mesh, ...(kind === "vertices" && { deforms: true }) });
    const { points } = dropCloth(scene, 0.005, { fabric: { drag: 0, lift: 0 } }, { count: 5 });
    for (let frame = 0; frame <= 30; frame++) {
      move((frame / 30) ** 2);
      step();
    }
    expect(points()[12]).toEqual([0.3, 1.005, 0].map((value) => expect.closeTo(value, 3)));
  });

  it("skips triangles that are not finite", () => {
    const { scene, system, step } = createScene();
    const mesh = CreateGround("ground", { width: 4, height: 4, subdivisions: 4 }, scene);
    mesh.getVerticesData("position")[1] = NaN;
    system.addCollider({ shape: "mesh", mesh });
    const { top } = dropCloth(scene, 0.05, {}, { count: 4 });
    step(30);
    expect(top()).toBeCloseTo(0.005, 4);
  });
});
