import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import "@babylonjs/core/Physics/v1/physicsEngineComponent.js";
import { AmmoJSPlugin } from "@babylonjs/core/Physics/v1/Plugins/ammoJSPlugin.js";
import { CannonJSPlugin } from "@babylonjs/core/Physics/v1/Plugins/cannonJSPlugin.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import HavokPhysics from "@babylonjs/havok";
import * as cannon from "cannon-es";

const require = createRequire(import.meta.url);
let havok, ammo;

const PLUGINS = {
  async havok() {
    const wasmBinary = readFileSync(require.resolve("@babylonjs/havok/lib/esm/HavokPhysics.wasm"));
    return new HavokPlugin(true, (havok ??= await HavokPhysics({ wasmBinary })));
  },
  // Babylon's plugin patches the module that it is given.
  cannon: async () => new CannonJSPlugin(true, 10, { ...cannon }),
  ammo: async () => new AmmoJSPlugin(true, (ammo ??= await require("ammojs-typed").call({}))),
};

/** Turns on "havok", "cannon" or "ammo". Returns a function that runs frames of physics and cloth. */
export async function enablePhysics({ scene, system }, name) {
  scene.enablePhysics(new Vector3(0, -9.81 * system.unitsPerMeter, 0), await PLUGINS[name]());
  return (frames, each?) => {
    for (let frame = 0; frame < frames; frame++) {
      each?.(frame);
      scene.getPhysicsEngine()?._step(1 / 60);
      system.step(1 / 60);
    }
  };
}

/** Scales, turns and moves a node. Returns its pose as the reference distances take it. */
export function pose(node, scaling = [1, 1, 1], [x, y, z] = [0.15, 0.7, 0.1], position = [0.02, 0, -0.01]) {
  node.scaling.fromArray(scaling);
  node.rotationQuaternion = Quaternion.FromEulerAngles(x, y, z);
  node.position.fromArray(position);
  node.computeWorldMatrix(true);
  return [...position, ...node.rotationQuaternion.asArray()];
}
