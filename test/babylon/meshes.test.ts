import { Ray } from "@babylonjs/core/Culling/ray.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { CreateLines } from "@babylonjs/core/Meshes/Builders/linesBuilder.js";
import { CreatePlane } from "@babylonjs/core/Meshes/Builders/planeBuilder.js";
import { CreateRibbon } from "@babylonjs/core/Meshes/Builders/ribbonBuilder.js";
import "@babylonjs/core/Meshes/instancedMesh.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { drawnNormals, normalAgreement, snapshot } from "../support/drawn.js";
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
import { surface } from "../../scenes/grid.js";
import { merge, moved, slab, stud } from "../../scenes/shapes.js";

const range = (count) => Array.from({ length: count }, (_, i) => i);
const gap = (positions, a, b) => Vector3.Distance(pointOf(positions, a), pointOf(positions, b));
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** A scene with a steady wind. */
function windy(options?) {
  const host = createScene(options);
  host.system.wind.set(0.5, 0, 2);
  host.system.turbulence = host.system.gusts = 0;
  return host;
}

describe("transforms", () => {
  test("a sheet in one place moves alike, however its parent is scaled, mirrored and turned (seed 1)", () => {
    const run = (scaling, rotation, unitsPerMeter, rightHanded) => {
      const { scene, system, step } = windy({ rightHanded });
      system.unitsPerMeter = unitsPerMeter;
      const parent = new TransformNode("parent", scene);
      parent.scaling.fromArray(scaling).scaleInPlace(unitsPerMeter);
      parent.rotation.fromArray(rotation);
      parent.position.set(unitsPerMeter, 2 * unitsPerMeter, 0);
      const toLocal = parent.computeWorldMatrix(true).clone().invert();
      const mesh = createMesh(
        scene,
        moved(gridData(6), (...point) =>
          Vector3.TransformCoordinates(new Vector3(...point).scale(unitsPerMeter), toLocal).asArray(),
        ),
      );
      mesh.parent = parent;
      addCloth(mesh, { pin: "top" });
      step(20);
      const side = Math.sign(toLocal.determinant());
      return [
        worldPositions(mesh).map((value) => value / unitsPerMeter),
        drawnNormals(mesh).map((value) => side * value),
      ];
    };
    const [positions, normals] = run([1, 1, 1], [0, 0, 0], 1, false);
    expect(largestMove(positions, gridData(6).positions)).toBeGreaterThan(0.1);
    const three = (item) => fc.tuple(item, item, item);
    const property = fc.property(
      three(fc.constantFrom(1, -1, 0.3, 2, -4)),
      three(fc.integer({ min: -3, max: 3 })),
      fc.constantFrom(0.01, 1, 100),
      fc.boolean(),
      (...setting) => {
        const result = run(...setting);
        expect(largestMove(result[0], positions)).toBeLessThan(0.005);
        expect(largestMove(result[1], normals)).toBeLessThan(0.03);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 25 });
  });

  test("10 km from the origin, and with a frozen world matrix, the vertices are those at the origin", () => {
    const [near, far] = [0, 10_000].map((distance) => {
      const { scene, step } = windy();
      const mesh = createGrid(scene, 10);
      mesh.position.set(distance, 0, -distance);
      if (distance) mesh.freezeWorldMatrix();
      addCloth(mesh, { pin: "top" });
      step(30);
      expect(mesh.getBoundingInfo().boundingBox.maximumWorld.z + distance).toBeGreaterThan(0.1);
      return mesh.getVerticesData("position");
    });
    expect(largestMove(near, far)).toBeLessThan(1e-4);
  });

  test("a scale that grows from 0 is drawn at once, and builds the cloth again once, when it has settled", () => {
    const { scene, step } = windy();
    const mesh = createGrid(scene, 8);
    mesh.scaling.setAll(0);
    const cloth = addCloth(mesh, { pin: "top" });
    const builds = new Set();
    for (let frame = -5; frame < 60; frame++) {
      const size = 3 * Math.min(Math.max(frame / 30, 0), 1);
      mesh.scaling.setAll(size);
      step();
      builds.add(cloth._attachment);
      expect(gap(worldPositions(mesh), 3, 11)).toBeCloseTo(size / 7, 2);
    }
    expect(builds.size).toBe(2);
    expect(cloth._attachment.binding.sheet.spacing).toBeCloseTo(3 / 7, 4);
    mesh.scaling.setAll(0);
    step(20);
    mesh.scaling.setAll(3);
    step(20);
    expect(builds.has(cloth._attachment)).toBe(true);
    expect(cloth.stats.maxStrain).toBeLessThan(0.01);
  });
});

describe("what is written", () => {
  test("bounds, culling and picking follow the cloth, in every submesh and instance", () => {
    const { scene, camera, step } = createScene();
    const mesh = createGrid(scene, 8);
    mesh.subMeshes = [];
    for (const start of [0, 147]) new SubMesh(0, 0, 64, start, 147, mesh);
    const instance = mesh.createInstance("instance");
    instance.position.x = 5;
    const pick = (y) => scene.pickWithRay(new Ray(new Vector3(0.1, y, -5), Vector3.Forward())).hit;
    expect(pick(0.1)).toBe(true);
    addCloth(mesh, { fabric: { drag: 0, lift: 0 } });
    step(90);
    const heights = worldPositions(mesh).filter((_, i) => i % 3 === 1);
    const [low, high] = [Math.min(...heights), Math.max(...heights)];
    expect(high).toBeLessThan(-10);
    for (const owner of [mesh, instance, ...mesh.subMeshes]) {
      const { minimumWorld, maximumWorld } = owner.getBoundingInfo().boundingBox;
      expect([minimumWorld.y, maximumWorld.y]).toEqual([expect.closeTo(low, 4), expect.closeTo(high, 4)]);
    }
    expect([pick(0.1), pick(low + 0.1), pick(high - 0.1)]).toEqual([false, true, true]);
    camera.getViewMatrix(true);
    camera.getProjectionMatrix(true);
    expect(camera.isInFrustum(mesh)).toBe(false);
  });

  const ribbon = (scene, sideOrientation) =>
    CreateRibbon(
      "ribbon",
      {
        pathArray: range(8).map((row) => range(8).map((column) => new Vector3(column / 7, -row / 7, 0))),
        sideOrientation,
      },
      scene,
    );
  test.each([
    ["a plane", (scene) => CreatePlane("plane", {}, scene), 4],
    ["a ground", (scene) => CreateGround("ground", { subdivisions: 9 }, scene), 100],
    ["a back side", (scene) => ribbon(scene, Mesh.BACKSIDE), 64],
    ["a double side", (scene) => ribbon(scene, Mesh.DOUBLESIDE), 64],
    ["flat shading", (scene) => createGrid(scene, 8).convertToFlatShadedMesh(), 64],
    [
      "a tube with a seam",
      (scene) => CreateCylinder("tube", { cap: Mesh.NO_CAP, tessellation: 16, subdivisions: 5 }, scene),
      96,
    ],
    ["no normals", (scene) => createMesh(scene, { ...gridData(8), normals: null }), 64],
    [
      "wrong normals",
      (scene) => createMesh(scene, { ...gridData(8), normals: range(64).flatMap(() => [0, 1, 0]) }),
      64,
    ],
  ])("%s keeps its vertices and UVs, stays closed, and is lit from the right side", (_, create, particles) => {
    const { scene, step } = windy();
    const mesh = create(scene);
    const before = worldPositions(mesh);
    const uvs = Array.from(mesh.getVerticesData("uv"));
    const cloth = addCloth(mesh, { pin: "top", fabric: "leather" });
    step(15);
    const after = worldPositions(mesh);
    expect([cloth.stats.particles, after.length]).toEqual([particles, before.length]);
    expect(largestMove(before, after)).toBeGreaterThan(0.005);
    expect(Array.from(mesh.getVerticesData("uv"))).toEqual(uvs);
    const vertices = range(before.length / 3);
    expect(
      Math.max(
        ...vertices.map((v) =>
          gap(
            after,
            v,
            vertices.find((twin) => gap(before, v, twin) < 1e-6),
          ),
        ),
      ),
    ).toBe(0);
    expect(Math.min(...normalAgreement(mesh))).toBeGreaterThan(0.9);
  });

  test("tangents turn with the cloth, and keep their sign", () => {
    const { scene, step } = windy();
    const mesh = createMesh(scene, { ...gridData(12), tangents: range(144).flatMap(() => [0, 1, 0, -1]) });
    addCloth(mesh, { pin: "top" });
    step(40);
    const [positions, normals, tangents] = ["position", "normal", "tangent"].map((kind) => mesh.getVerticesData(kind));
    for (let v = 12; v < 132; v++) {
      const tangent = Vector3.FromArray(tangents, 4 * v);
      expect(
        tangent.dot(
          pointOf(positions, v - 12)
            .subtract(pointOf(positions, v + 12))
            .normalize(),
        ),
      ).toBeGreaterThan(0.99);
      expect([tangent.dot(pointOf(normals, v)), tangents[4 * v + 3]]).toEqual([expect.closeTo(0, 4), -1]);
    }
    expect(tangents[4 * 77 + 1]).toBeLessThan(0.99);
  });

  test("a blend lies between the pose and the cloth, and at 0 the mesh is handed back", () => {
    const { scene, step } = windy();
    const mesh = createGrid(scene, 8);
    const [before, rest] = [snapshot(mesh), worldPositions(mesh)];
    const attachment = addCloth(mesh, { pin: "top" })._attachment;
    step(30);
    const full = worldPositions(mesh);
    for (const blend of [0.25, 0, 1]) {
      attachment.binding.blend = blend;
      attachment.write();
      expect(
        largestMove(
          worldPositions(mesh),
          rest.map((value, i) => value + blend * (full[i] - value)),
        ),
      ).toBeLessThan(1e-6);
      if (blend === 0) expect(snapshot(mesh)).toEqual(before);
    }
  });
});

describe("a simulation mesh", () => {
  const stiff = { pin: "top", fabric: "leather" };

  test.each([
    ["coarsened", () => 100],
    [
      "supplied in place",
      (scene) =>
        Object.assign(
          createMesh(
            scene,
            moved(gridData(10), (x, y, z) => [x + 3, y, z]),
            "proxy",
          ),
          { position: new Vector3(-3, 0, 0) },
        ),
    ],
    ["supplied elsewhere", (scene) => Object.assign(createGrid(scene, 10), { position: new Vector3(7, 0, 0) })],
  ])("that is %s moves a dense mesh as a coarse one moves", (_, choose) => {
    const { scene, step } = windy();
    const [coarse, dense] = [createGrid(scene, 10), createGrid(scene, 28)];
    addCloth(coarse, stiff);
    expect(addCloth(dense, { ...stiff, simulationMesh: choose(scene) }).stats.particles).toBe(100);
    step(30);
    const [few, many] = [coarse, dense].map(worldPositions);
    expect(Vector3.Distance(pointOf(few, 95), pointOf(many, 27 * 28 + 15))).toBeLessThan(0.003);
    expect(many[3 * 783 + 2]).toBeGreaterThan(0.03);
    expect(largestMove(many.slice(0, 84), gridData(28).positions.slice(0, 84))).toBeLessThan(1e-6);
    expect(Math.min(...normalAgreement(dense))).toBeGreaterThan(0.99);
  });

  test("that is finer keeps the first vertices, pins between pinned ones, and maps UVs and submeshes", () => {
    const { scene, step } = windy();
    const mesh = createGrid(scene, 3);
    mesh.subMeshes = [];
    for (const i of [0, 1]) new SubMesh(i, 0, 9, 12 * i, 12, mesh);
    const before = snapshot(mesh);
    const cloth = addCloth(mesh, { pin: [0, 1, 2], simulationMesh: 80 });
    const [rest, uvs] = [worldPositions(mesh), mesh.getVerticesData("uv")];
    expect(Array.from(rest.slice(0, 27))).toEqual(gridData(3).positions);
    expect(range(81).every((v) => uvs[2 * v] === rest[3 * v] + 0.5)).toBe(true);
    expect(mesh.subMeshes.map((s) => [s.materialIndex, s.indexStart, s.indexCount])).toEqual([
      [0, 0, 192],
      [1, 192, 192],
    ]);
    step(20);
    const after = worldPositions(mesh);
    expect(range(81).filter((v) => after[3 * v + 2] === 0)).toEqual(range(81).filter((v) => rest[3 * v + 1] === 0.5));
    cloth.dispose();
    expect(snapshot(mesh)).toEqual(before);
  });

  test("of a solidified sheet keeps its thickness, and a button stays on it", () => {
    const { scene, step } = windy();
    const shape = merge(slab(9, 0.02), stud(0.5, -0.75, 0.03));
    const mesh = createMesh(scene, shape);
    expect(addCloth(mesh, { pin: "top" }).stats.particles).toBe(81);
    step(40);
    const after = worldPositions(mesh);
    expect(after[3 * 58 + 2]).toBeGreaterThan(0.1);
    for (const v of range(81)) expect(gap(after, v, v + 81)).toBeCloseTo(0.02, 4);
    expect(gap(after, 58, after.length / 3 - 1)).toBeCloseTo(gap(shape.positions, 58, after.length / 3 - 1), 3);
    expect(Math.abs(mean(normalAgreement(mesh)))).toBeGreaterThan(0.98);
  });

  test("is not made of a thin box when the option is exact", () => {
    const { scene } = createScene();
    const cloth = addCloth(CreateBox("box", { depth: 0.01 }, scene), { pin: "top" });
    expect(cloth.stats.particles).toBe(17 * 17);
    cloth.simulationMesh = "exact";
    expect(cloth.stats.particles).toBe(8);
  });
});

describe("primitives", () => {
  function halves(scene) {
    const node = new TransformNode("banner", scene);
    const meshes = [0, 1].map((i) =>
      createMesh(
        scene,
        surface(6, 4, (u, v) => [u, -(i + v) / 2, 0]),
        `banner_primitive${i}`,
      ),
    );
    for (const mesh of meshes) mesh.parent = node;
    return {
      node,
      meshes,
      seam: () => largestMove(worldPositions(meshes[0]).slice(54), worldPositions(meshes[1]).slice(0, 18)),
    };
  }

  test("under one node are sewn together", () => {
    const { scene, step } = windy();
    const { node, meshes, seam } = halves(scene);
    expect(addCloth(node, { pin: "top" }).stats.particles).toBe(42);
    step(30);
    expect(seam()).toBe(0);
    expect(worldPositions(meshes[0])[56]).toBeGreaterThan(0.05);
  });

  test.each(["attached", "chosen"])("hold one that is %s alone by the seam, and stay untouched", (how) => {
    const { scene, step } = windy();
    const { node, meshes, seam } = halves(scene);
    const before = snapshot(meshes[0]);
    addCloth(...(how === "attached" ? [meshes[1]] : [node, { part: { primitives: [1] } }]));
    step(30);
    expect(seam()).toBeLessThan(1e-6);
    expect(snapshot(meshes[0])).toEqual(before);
    expect(worldPositions(meshes[1])[71]).toBeGreaterThan(0.05);
  });
});

describe("clones", () => {
  test("share one sheet, move apart, and leave their source alone", () => {
    const { scene, step } = windy();
    const source = createGrid(scene, 8);
    const before = snapshot(source);
    const clones = range(3).map(() => source.clone());
    clones[1].rotation.y = 2;
    clones[2].scaling.setAll(2);
    const sheets = clones.map((clone) => addCloth(clone, { pin: "top" })._attachment.binding.sheet);
    expect([sheets[1] === sheets[0], sheets[2] === sheets[0]]).toEqual([true, false]);
    step(20);
    expect(largestMove(clones[0].getVerticesData("position"), clones[1].getVerticesData("position"))).toBeGreaterThan(
      0.05,
    );
    expect(snapshot(source)).toEqual(before);
  });

  test("come back as they were, and leak nothing, in any order of disposal (seed 2)", () => {
    const { scene, step } = windy();
    const cycle = (order, simulationMesh) => {
      const source = createGrid(scene, 4).convertToUnIndexedMesh();
      const meshes = [source, source.clone(), source.clone()];
      const before = meshes.map(snapshot);
      const cloths = meshes.slice(0, 2).map((mesh) => addCloth(mesh, { pin: "top", simulationMesh }));
      for (const i of order) {
        step();
        [...meshes, ...cloths][i].dispose();
        meshes.forEach(
          (mesh, m) => mesh.isDisposed() || cloths[m]?.attachedNode || expect(snapshot(mesh)).toEqual(before[m]),
        );
      }
      expect(cloths.map((cloth) => cloth.error)).toEqual([null, null]);
      return [scene.geometries.length, heapBytesInUse()];
    };
    const held = cycle(range(5), 60);
    const property = fc.property(
      fc.shuffledSubarray(range(5), { minLength: 5 }),
      fc.constantFrom("auto", 60),
      (...setting) => {
        expect(cycle(...setting)).toEqual([0, held[1]]);
      },
    );
    fc.assert(property, { seed: 2, numRuns: 40 });
  });
});

describe("errors", () => {
  test.each([
    [{ part: "skirt" }, /part must be/],
    [{ part: () => false }, /part matches no vertex/],
    [{ part: [99] }, /out of range/],
    [{ part: { primitives: [1] } }, /primitive 1, which is out of range/],
    [{ part: { weights: [1] } }, /1 weights/],
    [{ simulationMesh: 0 }, /simulationMesh must be/],
    [{ simulationMesh: null }, /simulationMesh must be/],
  ])("%j is refused and changes nothing", (options, message) => {
    const mesh = createGrid(createScene().scene, 4);
    const before = snapshot(mesh);
    expect(() => addCloth(mesh, options)).toThrow(message);
    expect(snapshot(mesh)).toEqual(before);
  });

  test("what cannot be cloth says what to do", () => {
    const { scene } = createScene();
    expect(() => addCloth(createGrid(scene, 4).createInstance("copy"))).toThrow(/is an instance.*clone\(\)/);
    expect(() =>
      addCloth(CreateLines("line", { points: [Vector3.Zero(), Vector3.Up(), Vector3.One()] }, scene)),
    ).toThrow(/lines/);
    const group = new TransformNode("group", scene);
    expect(() => addCloth(group)).toThrow(/no triangles/);
    for (const x of [0, 1]) Object.assign(createGrid(scene, 4), { parent: group, position: new Vector3(x, 0, 0) });
    expect(() => addCloth(group)).toThrow(/Attach to one of them/);
  });
});
