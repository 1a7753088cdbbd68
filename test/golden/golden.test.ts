// Every bit of every frame of some scenes. A change that is meant to move cloth differently rewrites the hashes with
// `npm run golden`; any other must leave them alone.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { expect, test } from "vitest";
import { createFlag } from "../../src/index.js";
import { dropCloth } from "../support/dropped.js";
import { modelTest } from "../support/models.js";
import { OUTFITS, dress, play } from "../support/outfits.js";
import { enablePhysics } from "../support/physics.js";
import { addCloth, createScene } from "../support/scene.js";
import { hashFloats, stateHash } from "../support/state-hash.js";

/** Call `record` after each frame. */
function watch(...meshes) {
  const watcher = {
    hash: 1,
    record() {
      for (const mesh of meshes)
        for (const kind of ["position", "normal"]) watcher.hash = hashFloats(mesh.getVerticesData(kind), watcher.hash);
    },
  };
  return watcher;
}

const expectGolden = (name, hash) =>
  expect(`${(hash >>> 0).toString(16).padStart(8, "0")}\n`).toMatchFileSnapshot(`hashes/${name}.txt`);

test("a flag in the wind", async () => {
  const { scene, system, step } = createScene();
  const flag = createFlag("flag", {}, scene);
  addCloth(flag, { pin: "left", fabric: "flag" });
  system.wind.set(6, 0, 1);
  const watcher = watch(flag);
  for (let frame = 0; frame < 90; frame++) watcher.record(step());
  await expectGolden("flag", watcher.hash);
});

test("a banner on a pole that is carried, teleported and dragged", async () => {
  const { scene, step } = createScene();
  const pole = new TransformNode("pole", scene);
  const flag = createFlag("flag", { columns: 12, rows: 9 }, scene);
  const cloth = addCloth(flag, { pin: { vertices: "left", node: pole }, inertia: 0.6 });
  const watcher = watch(flag);
  let pin;
  for (let frame = 0; frame < 90; frame++) {
    pole.position.x += frame === 30 ? 40 : 0.05;
    pole.rotation.y += 0.03;
    if (frame === 50) pin = cloth.addPin([11]);
    if (frame === 55) pin.moveTo(pole.position.add(new Vector3(0.5, 0, 0.5)));
    if (frame === 60) pin.release();
    if (frame === 70) cloth.reset();
    watcher.record(step(1, frame === 40 ? 0.3 : 1 / 60));
  }
  await expectGolden("banner", watcher.hash);
});

async function runIn(name, choose) {
  const outfit = await OUTFITS[name](createScene().scene);
  const garments = choose(outfit.garments);
  const cloths = dress({ ...outfit, garments });
  const watcher = watch(...garments);
  play(outfit, cloths, "run", 90, watcher.record);
  return watcher.hash;
}

modelTest("the knight's cape in a run", async () => expectGolden("knight", await runIn("knight", (all) => all)));

test("a skirt on the figure in a run", async () => expectGolden("skirt", await runIn("figure", (all) => [all[1]])));

test("a cape over a skirt in a run", async () => expectGolden("layers", await runIn("figure", (all) => all)));

test("a Havok ball in a sheet", async () => {
  const host = createScene();
  const run = await enablePhysics(host, "havok");
  const ball = CreateSphere("ball", { diameter: 0.2, segments: 4 }, host.scene);
  ball.position.set(0.03, 0.4, 0.02);
  new PhysicsAggregate(ball, PhysicsShapeType.SPHERE, { mass: 0.5, radius: 0.1 }, host.scene);
  const { mesh } = dropCloth(host.scene, 0, { pin: [0, 15, 240, 255], pushBodies: true }, { size: 1, count: 16 });
  const watcher = watch(mesh);
  run(60, () => watcher.record());
  await expectGolden("havok", hashFloats(ball.position.asArray(), watcher.hash));
});

test.each(["realtime", "inextensible", "elastic", "developable", "shell"])("the %s mode", (mode) =>
  expectGolden(mode, stateHash(mode)),
);
