import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateCapsule } from "@babylonjs/core/Meshes/Builders/capsuleBuilder.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { CreateTorus } from "@babylonjs/core/Meshes/Builders/torusBuilder.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { PhysicsImpostor } from "@babylonjs/core/Physics/v1/physicsImpostor.js";
import { describe, expect, it } from "vitest";
import { distanceTo, distanceToMesh, dropCloth, expectResting } from "../support/dropped.js";
import { enablePhysics, pose } from "../support/physics.js";
import { createScene } from "../support/scene.js";

function hill(scene) {
  const mesh = CreateGround("hill", { width: 1, height: 1, subdivisions: 6 }, scene);
  const flat = mesh.getVerticesData("position");
  return mesh.setVerticesData(
    "position",
    flat.map((value, i) => (i % 3 === 1 ? -0.4 * flat[i - 1] ** 2 : value)),
  );
}

const SHAPES = {
  Sphere: [(s) => CreateSphere("", { diameter: 0.2 }, s), [2, 2, 2], { kind: "sphere", radius: 0.2 }],
  Box: [(s) => CreateBox("", { size: 0.1 }, s), [4, 3, 3.5], { kind: "box", halfX: 0.2, halfY: 0.15, halfZ: 0.175 }],
  Cylinder: [
    (s) => CreateCylinder("", { diameter: 0.2, height: 0.1 }, s),
    [2, 3, 2],
    { kind: "cylinder", halfLength: 0.15, radius: 0.2 },
  ],
  Plane: [(s) => CreateGround("", {}, s), [2, 1, 3], { kind: "plane" }],
  Mesh: [(s) => CreateTorus("", { diameter: 0.2, thickness: 0.1, tessellation: 10 }, s), [1.5, 2, 1.7]],
  Heightmap: [hill, [1, 1, 1]],
  Capsule: [
    (s) => CreateCapsule("", { radius: 0.09, height: 0.22 }, s),
    [2, 2.2, 2],
    { kind: "capsule", halfLength: 0.062, radius: 0.18, topRadius: 0.18 },
  ],
  ConvexHull: [
    (s) => CreateCylinder("", { diameterTop: 0.2, diameterBottom: 0.3, height: 0.1, tessellation: 5 }, s),
    [2, 3, 1.5],
  ],
};

describe.each([
  ["cannon", ["Sphere", "Box", "Cylinder", "Plane", "Mesh", "Heightmap"]],
  ["ammo", ["Sphere", "Box", "Cylinder", "Plane", "Mesh", "Capsule", "ConvexHull"]],
])("%s", (engine, kinds) => {
  const solidify = (mesh, kind, mass = 0) =>
    (mesh.physicsImpostor = new PhysicsImpostor(mesh, PhysicsImpostor[`${kind}Impostor`], { mass }, mesh.getScene()));

  it.each(kinds)("rests cloth at its thickness on a turned and scaled %s", async (kind) => {
    const host = createScene();
    const run = await enablePhysics(host, engine);
    const [create, scaling, shape] = SHAPES[kind];
    const mesh = create(host.scene);
    // Babylon's cannon plugin sends a turned or scaled height map flying.
    const placed = kind === "Heightmap" ? pose(mesh, scaling, [0, 0, 0], [0, 0, 0]) : pose(mesh, scaling);
    solidify(mesh, kind);
    const { points } = dropCloth(host.scene, 0.27);
    run(70);
    expectResting(points(), shape ? distanceTo(shape, placed) : distanceToMesh(mesh));
  });

  it("follows a compound that is made after the cloth, moved, and disposed", async () => {
    const host = createScene();
    const run = await enablePhysics(host, engine);
    const { top } = dropCloth(host.scene, 0.6, {}, { count: 4 });
    run(1);
    const root = new Mesh("root", host.scene);
    const child = CreateBox("child", {}, host.scene);
    root.position.x = -5;
    child.position.x = 5;
    child.parent = root;
    solidify(child, "Box");
    solidify(root, "No");
    run(30);
    expect(top()).toBeCloseTo(0.505, 4);
    run(30, () => (root.position.y += 0.002));
    expect(top()).toBeCloseTo(0.565, 3);
    root.physicsImpostor.dispose();
    run(30);
    expect(top()).toBeLessThan(0.3);
  });
});
