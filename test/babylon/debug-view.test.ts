import { InspectableType } from "@babylonjs/core/Misc/iInspectable.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { describe, expect, test } from "vitest";
import { Figure } from "../../scenes/figure/figure.js";
import { ClothComponent, ClothViewer, dressCharacter } from "../../src/index.js";
import { wearCostume } from "../support/costumes.js";
import { captureLog } from "../support/saving.js";
import { createGrid, createScene, pointOf, worldPositions } from "../support/scene.js";

/** The world points and colours that the viewer draws in one of its meshes. */
function drawn(viewer, name) {
  const mesh = viewer._layer.utilityLayerScene.getMeshByName(name);
  const count = mesh.isVisible ? mesh.subMeshes[0].verticesCount : 0;
  const positions = count > 0 && worldPositions(mesh);
  return Array.from({ length: count }, (_, v) =>
    Object.assign(pointOf(positions, v), { colour: mesh.getVerticesData("color").slice(4 * v, 4 * v + 3) }),
  );
}

function hanging(options?, units = 1) {
  const made = createScene();
  made.system.unitsPerMeter = units;
  made.system.levelOfDetail = false;
  const mesh = createGrid(made.scene, 5, 5, units, units);
  mesh.position.set(40 * units, 0, 0);
  const cloth = new ClothComponent({ pin: "top", simulationMesh: "exact", ...options });
  mesh.addBehavior(cloth);
  return { ...made, mesh, cloth };
}

describe("ClothViewer", () => {
  test("marks what dressCharacter simulates, and what rides on that", () => {
    const { scene, render } = createScene();
    const figure = new Figure(scene);
    figure.root.position.x = 1;
    wearCostume(figure, "layered dress");
    dressCharacter(figure.root);
    const viewer = new ClothViewer(scene, { parts: true });
    render(2);
    const dots = drawn(viewer, "particles");
    const riding = dots.filter(({ colour }) => colour[2] > 0.5);
    expect(dots.length - riding.length).toBeGreaterThan(300);
    expect(riding.length).toBeGreaterThan(300);
    expect(dots.every(({ x, y }) => Math.abs(x - 1) < 0.45 && y > 0.45 && y < 1.08)).toBe(true);
  });

  test.each([1, 100])("draws particles, threads and pins on the mesh, at %i units a metre", (units) => {
    const { scene, system, mesh, render } = hanging({}, units);
    system.wind.z = 3;
    const viewer = new ClothViewer(scene, { particles: true });
    render(20);
    const positions = worldPositions(mesh);
    const vertexAt = (point) =>
      [...Array(25).keys()].find((v) => Vector3.Distance(point, pointOf(positions, v)) < 1e-4 * units);
    expect(new Set(drawn(viewer, "particles").map(vertexAt))).toEqual(new Set(Array(25).keys()));
    expect(drawn(viewer, "pins").map(vertexAt).sort()).toEqual([0, 1, 2, 3, 4]);
    const ends = drawn(viewer, "lines").map(vertexAt);
    expect(ends).toHaveLength(2 * 40);
    for (let i = 0; i < ends.length; i += 2) expect([1, 5]).toContain(Math.abs(ends[i] - ends[i + 1]));

    viewer.threads = false;
    render();
    expect([drawn(viewer, "lines"), scene.meshes]).toEqual([[], [mesh]]);
    viewer.dispose();
    expect(scene.getEngine()._virtualScenes).toEqual([]);
  });

  test("outlines each obstacle on its surface", () => {
    const { scene, system, render } = hanging();
    const viewer = new ClothViewer(scene, { threads: false });
    const center = new Vector3(40, 0, 1);
    const rotation = Quaternion.FromEulerAngles(0.3, 0.5, 0.7);
    const toAxis = (p) => Math.hypot(Math.max(0, Math.abs(p.x) - 0.5), p.y, p.z);
    const ends = { from: center.add(new Vector3(-0.5, 0, 0)), to: center.add(new Vector3(0.5, 0, 0)) };
    const inBox = (p) => p.applyRotationQuaternion(rotation.conjugate());
    for (const [options, measure, expected] of [
      [{ shape: "sphere", center, radius: 0.3 }, (p) => p.length(), 0.3],
      [{ shape: "capsule", ...ends, radius: 0.2 }, toAxis, 0.2],
      [{ shape: "cylinder", ...ends, radius: 0.2 }, toAxis, 0.2],
      [{ shape: "box", center, rotation, size: new Vector3(0.2, 0.4, 0.6) }, (p) => Math.abs(inBox(p).z), 0.3],
      [{ shape: "plane", point: center, normal: new Vector3(0, 0, -1) }, (p) => p.z, 0],
    ]) {
      const collider = system.addCollider(options);
      render();
      const points = drawn(viewer, "lines");
      expect(points.length).toBeGreaterThanOrEqual(20);
      for (const point of points) expect(measure(point.subtract(center))).toBeCloseTo(expected, 4);
      collider.dispose();
    }
  });

  test("colours strain from blue to red, and limits that are reached red", () => {
    const { scene, cloth, system, render } = hanging({
      mode: "elastic",
      fabric: { stretch: 20, density: 0.3, damping: 1 },
    });
    const viewer = new ClothViewer(scene, { strain: true, threads: false, strainRange: 0.07 });
    render(90);
    const byHeight = drawn(viewer, "strain").sort((a, b) => a.y - b.y);
    const [hem, top] = [byHeight[0].colour, byHeight.at(-1).colour];
    expect([hem[0] < 0.5, top[0] > 0.8, top[1] < 0.2]).toEqual([true, true, true]);

    cloth.configure({ mode: "realtime", fabric: "silk", maxDistance: 0.05, backstop: 0.1 });
    viewer.limits = true;
    system.wind.z = 5;
    render(60);
    const ends = drawn(viewer, "lines");
    const reached = ends.filter((end, i) => i % 2 === 0 && Vector3.Distance(end, ends[i + 1]) > 0.0495);
    expect(reached.length).toBeGreaterThan(4);
    for (const { colour } of reached) expect(colour[0] - colour[1]).toBeGreaterThan(0.6);
    for (const stop of drawn(viewer, "particles")) expect(Math.abs(stop.z)).toBeCloseTo(0.1, 2);
  });

  test("names a bad option", () => {
    expect(() => new ClothViewer(createScene().scene, { stain: true })).toThrow(/Unknown option "stain"/);
  });
});

test("the Inspector's properties read and write the cloth, and go with it", () => {
  const errors = captureLog("Error");
  const { mesh, cloth } = hanging();
  const rows = mesh.inspectableCustomProperties;
  const nameOf = (label) => rows.find((row) => row.label.startsWith(label)).propertyName;
  for (const { type, propertyName, min, max, options } of rows) {
    const values =
      type === InspectableType.Slider
        ? [min, max]
        : type === InspectableType.Checkbox
          ? [1, 0].map(Boolean)
          : options && [2, 0];
    for (const value of values ?? []) {
      mesh[propertyName] = value;
      expect(Number(mesh[propertyName])).toBeCloseTo(Number(value), 6);
    }
  }
  mesh[nameOf("Bend")] = -3;
  cloth.friction = 0.9;
  expect([cloth.fabric.bend, mesh[nameOf("Friction")], errors]).toEqual([0.001, 0.9, []]);
  mesh[nameOf("Friction")] = -1;
  expect([cloth.friction, errors.length]).toEqual([0.9, 1]);
  cloth.dispose();
  expect([mesh.inspectableCustomProperties, nameOf("Bend") in mesh, Object.hasOwn(mesh, "clone")]).toEqual([
    undefined,
    false,
    false,
  ]);
});
