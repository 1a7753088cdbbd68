// The physics engines that Babylon supports, under Node.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import "@babylonjs/core/Physics/v1/physicsEngineComponent.js";
import { AmmoJSPlugin } from "@babylonjs/core/Physics/v1/Plugins/ammoJSPlugin.js";
import { CannonJSPlugin } from "@babylonjs/core/Physics/v1/Plugins/cannonJSPlugin.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import HavokPhysics from "@babylonjs/havok";
import * as cannon from "cannon-es";
import type { Host } from "./babylon.js";

const require = createRequire(import.meta.url);
let havok: Awaited<ReturnType<typeof HavokPhysics>> | undefined;
let ammo: unknown;

const PLUGINS = {
  async havok() {
    const wasmBinary = Uint8Array.from(
      readFileSync(require.resolve("@babylonjs/havok/lib/esm/HavokPhysics.wasm")),
    ).buffer;
    return new HavokPlugin(true, (havok ??= await HavokPhysics({ wasmBinary })));
  },
  // Babylon's plugin patches the module that it is given.
  cannon: async () => new CannonJSPlugin(true, 10, { ...cannon }),
  ammo: async () => new AmmoJSPlugin(true, (ammo ??= await require("ammojs-typed").call({}))),
};

/** Turns on "havok", "cannon" or "ammo". Returns a function that runs frames of physics and cloth. */
export async function enablePhysics({ scene, system }: Host, name: keyof typeof PLUGINS) {
  scene.enablePhysics(new Vector3(0, -9.81 * system.unitsPerMeter, 0), await PLUGINS[name]());
  return (frames: number, each?: (frame: number) => void) => {
    for (let frame = 0; frame < frames; frame++) {
      each?.(frame);
      scene.getPhysicsEngine()?._step(1 / 60);
      system.step(1 / 60);
    }
  };
}
