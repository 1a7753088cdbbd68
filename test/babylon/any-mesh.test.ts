// The elastic and developable modes through the component, on meshes that were not made for them.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { loadModel, modelTest } from "../support/models.js";
import {
  addCloth,
  createGrid,
  createMesh,
  createScene,
  largestMove,
  pointOf,
  worldPositions,
} from "../support/scene.js";
import { surface } from "../../scenes/grid.js";
import { merge, moved, reversed, slab, stud, tube, unwelded } from "../../scenes/shapes.js";
import { centreOf, range } from "../support/simulation.js";
import { noise } from "../support/strain.js";

const SHAPES = {
  "one triangle": { positions: [0, 0, 0, 1, 0, 0, 0.5, -1, 0], indices: [0, 1, 2] },
  "a ribbon one quad wide": surface(2, 12, (u, v) => [0.1 * u, -v, 0]),
  "an unwelded sheet": unwelded(surface(6, 6)),
  "a flared tube": tube(13, 6, (_, v) => 0.2 + 0.3 * v),
  "a dome": tube(
    13,
    6,
    (_, v) => 0.5 * Math.sin(1.5 * v),
    (_, v) => 0.5 * Math.cos(1.5 * v),
  ),
  "a closed ball": tube(
    11,
    7,
    (_, v) => 0.3 * Math.sin(Math.PI * v),
    (_, v) => 0.3 * Math.cos(Math.PI * v),
  ),
  "a slab with a stud": merge(slab(5, 0.02), stud(0.5, -0.5, 0.03)),
  "three sheets on one seam": merge(
    ...[-1, 0, 1].map((side) => surface(4, 6, (u, v) => [side ? side * u : 0, -v, side ? 0 : u])),
  ),
  "two sheets that touch at a point": merge(
    surface(4, 4),
    reversed(moved(surface(4, 4), (x, y, z) => [x + 1, y - 1, z])),
  ),
  "rows of slivers": surface(8, 8, (u, v) => [u ** 4, -(v ** 4), 0]),
};

describe.each([
  ["elastic", "jersey"],
  ["developable", "parchment"],
])("the %s mode", (mode, fabric) => {
  /** Hangs a mesh in a breeze, and checks that it stays whole, stays on its pins and is not flung about. */
  function hang(create, options = {}, frames = 45) {
    const { scene, system, step } = createScene();
    const mesh = create(scene);
    const cloth = addCloth(mesh, { mode, fabric, pin: "top", canSleep: false, ...options });
    const rest = worldPositions(mesh);
    system.wind.set(1, 0, 2);
    let last = rest;
    for (let frame = 0; frame < frames; frame++) {
      step();
      const now = worldPositions(mesh);
      expect(largestMove(last, now)).toBeLessThan(0.2);
      last = now;
    }
    expect(cloth.error).toBeNull();
    expect(cloth._attachment.cloth.recoveries).toBe(0);
    expect(cloth.stats.meanStrain).toBeLessThan(mode === "elastic" ? 0.15 : 0.001);
    return { cloth, moved: largestMove(rest, last) };
  }

  test.each(Object.keys(SHAPES))("hangs %s", (name) => {
    const { cloth, moved } = hang((scene) => createMesh(scene, SHAPES[name]));
    expect(moved).toBeGreaterThan(0);
    expect(cloth.stats.limitMet).toBe(true);
  });

  test("hangs crumpled sheets with holes from any pins", () => {
    const sheets = fc.record({
      size: fc.integer({ min: 3, max: 7 }),
      seed: fc.integer({ min: 1, max: 1e6 }),
      pin: fc.subarray(range(9)),
    });
    const hangs = ({ size, seed, pin }) => {
      const { positions, indices } = surface(size, size);
      const random = noise(seed, 3 * size * size);
      const data = {
        positions: positions.map((x, i) => x + (0.25 * random[i]) / size),
        indices: indices.filter((_, i) => i < 6 || random[Math.floor(i / 3)] < 0.7),
      };
      hang(
        (scene) => createMesh(scene, data),
        { pin: pin.filter((v) => data.indices.includes(v)), simulationMesh: "exact" },
        20,
      );
    };
    fc.assert(fc.property(sheets, hangs), { seed: 2008, numRuns: 20 });
  });

  test("streams downwind", () => {
    const { scene, system, step } = createScene();
    const mesh = createGrid(scene, 9);
    addCloth(mesh, { mode, fabric, pin: "top" });
    system.wind.set(0, 0, 6);
    step(60);
    expect(centreOf(worldPositions(mesh))[2]).toBeGreaterThan(0.3);
  });

  test("comes to rest on a ball, outside it, and sleeps", () => {
    const { scene, system, step } = createScene();
    const mesh = createMesh(
      scene,
      surface(15, 15, (u, v) => [0.8 * u - 0.4, 0.3, 0.8 * v - 0.4]),
    );
    const cloth = addCloth(mesh, { mode, fabric, friction: 1 });
    system.addCollider({ shape: "sphere", center: Vector3.Zero(), radius: 0.25 });
    for (let frame = 0; frame < 600 && (frame === 0 || !cloth.stats.asleep); frame++) {
      step();
      const points = worldPositions(mesh);
      expect(Math.min(...range(225).map((v) => pointOf(points, v).length()))).toBeGreaterThan(0.249);
    }
    expect(cloth.stats.asleep).toBe(true);
    expect(pointOf(worldPositions(mesh), 112).y).toBeCloseTo(0.26, 1.5);
    expect(pointOf(worldPositions(mesh), 0).y).toBeLessThan(0.15);
  });

  test("takes new pins, fabric and substeps in mid-swing without a jump, and frees its memory", () => {
    const { scene, step } = createScene();
    const swing = (changes) => {
      const mesh = createMesh(
        scene,
        surface(9, 9, (u, v) => [u, 0, v]),
      );
      const cloth = addCloth(mesh, { mode, fabric, pin: range(9) });
      let most = 0;
      for (let frame = 0; frame < 50; frame++) {
        const before = worldPositions(mesh);
        if (frame % 10 === 9) Object.assign(cloth, changes.shift());
        step();
        most = Math.max(most, largestMove(before, worldPositions(mesh)));
      }
      mesh.dispose();
      return most;
    };
    const steady = swing([]);
    const bytes = heapBytesInUse();
    const changes = [
      { pin: [0, 8] },
      { substeps: 7 },
      { fabric: { preset: fabric, density: 0.17 } },
      { maxStrain: 1e-4 },
    ];
    expect(swing(changes)).toBeLessThan(1.5 * steady);
    expect(heapBytesInUse()).toBe(bytes);
  });

  modelTest("keeps a cape on a running knight", async () => {
    const { scene, step } = createScene();
    const { meshes, animationGroups } = await loadModel(scene, "characters/kaykit-Knight.glb");
    const cloth = addCloth(scene.getMeshByName("Knight_Cape"), { mode, fabric, pin: "top", character: meshes[0] });
    const clip = animationGroups
      .find(({ name }) => name === "Running_A")
      .start(true)
      .pause();
    for (let frame = 0; frame < 45; frame++) {
      clip.goToFrame(clip.from + (frame % (clip.to - clip.from)));
      meshes[0].position.z += Math.min(frame, 30) / 600;
      step();
      // The first pose stretches the cape, which takes 0.2 s to take up.
      if (mode === "elastic") expect(cloth.stats.meanStrain).toBeLessThan(0.15);
      else if (frame > 12) expect(cloth.stats.limitMet).toBe(true);
    }
    expect(cloth._attachment.cloth.recoveries).toBe(0);
  });

  modelTest("hangs a modelled skirt", async () => {
    const { meshes } = await loadModel(createScene().scene, "garments/makehuman-skirthelper.obj");
    const skirt = meshes.find((mesh) => mesh.getTotalVertices() > 0);
    const positions = Array.from(skirt.getVerticesData("position"), (x) => x / 10);
    const { cloth } = hang((scene) => createMesh(scene, { positions, indices: skirt.getIndices() }), {}, 30);
    expect(cloth.stats.limitMet).toBe(true);
  });
});
