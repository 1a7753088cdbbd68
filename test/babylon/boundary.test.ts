// The boundary between a scene and its simulation.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import { PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { describe, expect, test } from "vitest";
import { dropCloth } from "../support/dropped.js";
import { bundle } from "../support/fresh.js";
import { OUTFITS, dress, play } from "../support/outfits.js";
import { enablePhysics } from "../support/physics.js";
import { createGrid, createScene } from "../support/scene.js";
import { hashFloats } from "../support/state-hash.js";

const hashOutput = ({ cloths, bodies }) =>
  hashFloats([
    ...cloths.flatMap(({ positions, origin }) => [...positions, ...origin]),
    ...bodies.flatMap(({ kick }) => [...kick]),
  ]);

/** Copies all that a system's simulation is given, and hashes each frame that it gives back. */
function record({ _loop: { runner } }) {
  const calls = [];
  const hashes = [];
  for (const method of ["changeCloth", "changeObstacle", "step"]) {
    const original = runner[method].bind(runner);
    runner[method] = (...parameters) => {
      calls.push([method, structuredClone(parameters)]);
      const output = original(...parameters);
      if (method === "step") hashes.push(hashOutput(output));
      return output;
    };
  }
  return { calls, hashes };
}

async function expectReplay({ calls, hashes }) {
  const { imports, load } = await bundle(`
    import { Solids } from "./collision/solids.js";
    import { MeshShape } from "./collision/mesh-shape.js";
    import { Garment } from "./simulation/character/garment.js";
    import { features } from "./simulation/features.js";
    import { PushedBodies } from "./simulation/pushed-bodies.js";
    Object.assign(features, { Garment, MeshShape, PushedBodies, Solids });
    export { FrameRunner } from "./simulation/runner.js";`);
  expect(imports).toEqual([]);
  const runner = new (load().FrameRunner)();
  const replayed = calls.flatMap(([method, parameters]) => {
    const output = runner[method](...parameters);
    return method === "step" ? hashOutput(output) : [];
  });
  expect(replayed).toEqual(hashes);
  expect(new Set(hashes).size).toBe(hashes.length);
}

describe("copies of the assets, commands and inputs give the same frames with no Babylon", () => {
  test("for a dressed character", async () => {
    const { scene, system } = createScene();
    const recording = record(system);
    const outfit = OUTFITS.figure(scene);
    const [cape, skirt] = dress(outfit);
    system.addCollider({ shape: "plane", point: new Vector3(0, 0.6, 0) });
    let pin;
    play(outfit, [cape, skirt], "run", 45, (frame) => {
      system.wind.x = frame / 10;
      if (frame === 10) skirt.configure({ fabric: "denim", maxDistance: (position) => 1.2 - position.y });
      if (frame === 15) outfit.root.position.x += 30;
      if (frame === 20) (pin = cape.addPin([600])).moveTo(outfit.root.position.add(new Vector3(0, 1, -0.5)));
      if (frame === 25) pin.release();
      if (frame === 35) skirt.dispose();
    });
    await expectReplay(recording);
  });

  test("for a Havok ball in a sheet, over a mesh", async () => {
    const host = createScene();
    const recording = record(host.system);
    const run = await enablePhysics(host, "havok");
    const ball = CreateSphere("ball", { diameter: 0.2, segments: 4 }, host.scene);
    ball.position.y = 0.15;
    new PhysicsAggregate(ball, PhysicsShapeType.SPHERE, { mass: 0.5, radius: 0.1 }, host.scene);
    const ground = CreateGround("ground", { width: 2, height: 2 }, host.scene);
    ground.position.y = -0.08;
    host.system.addCollider({ shape: "mesh", mesh: ground });
    dropCloth(host.scene, 0, { pin: [0, 11], pushBodies: true });
    run(20);
    // In free fall it would be 0.4 m under the ground.
    expect(ball.position.y).toBeGreaterThan(-0.1);
    await expectReplay(recording);
  });
});

test.each([
  ["a real-time build", 'export { ClothComponent as Realtime, ClothSystem } from "./realtime.js";'],
  [
    "a program with every entry point",
    `export { ClothComponent as Realtime, ClothSystem } from "./realtime.js";
     export { ClothComponent as Full } from "./index.js";
     export { ClothWorld } from "./core/index.js";`,
  ],
])("in %s, a cloth does the same whatever was made before it", async (_, source) => {
  const { Realtime, Full = Realtime, ClothWorld = Object, ClothSystem } = (await bundle(source)).load();
  const run = (Component, segments, options = {}) => {
    const { scene } = createScene();
    // It is dense enough for the characters add-on to coarsen it.
    const mesh = CreateSphere("ball", { segments }, scene);
    const cloth = new Component({ pin: "top", substeps: 2, ...options });
    mesh.addBehavior(cloth, true);
    ClothSystem.of(scene).wind.x = 3;
    ClothSystem.of(scene).addCollider({ shape: "sphere", radius: 0.3, center: new Vector3(0, -0.75, 0) });
    for (let frame = 0; frame < 3; frame++) ClothSystem.of(scene).step(1 / 60);
    return [cloth.stats.particles, hashFloats(mesh.getVerticesData("position"))];
  };
  const first = run(Realtime, 60);
  new ClothWorld();
  run(Full, 6, { fabric: "leather" });
  expect(run(Realtime, 60)).toEqual(first);
});

test("Babylon's serializer is its own again once the last cloth has gone", async () => {
  const { ClothComponent } = (await bundle('export * from "./index.js";')).load();
  const { scene } = createScene();
  const { Serialize } = SceneSerializer;
  const [first, second] = [new ClothComponent(), new ClothComponent()];
  for (const cloth of [first, second]) createGrid(scene, 3).addBehavior(cloth, true);
  first.dispose();
  expect(SceneSerializer.Serialize).not.toBe(Serialize);
  second.dispose();
  expect(SceneSerializer.Serialize).toBe(Serialize);
});
