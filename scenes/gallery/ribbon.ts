import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { ClothComponent } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition } from "../stage.js";

/** Seconds between drops. */
const PERIOD = 5;

export default {
  title: "Ribbon",
  description: "Two metres of ribbon fall in a heap. Self collision keeps the layers apart.",
  order: 12,
  create(stage) {
    stage.system.addCollider({ shape: "plane", normal: Vector3.Up() });
    const ribbon = createSheet(stage, "ribbon", {
      columns: 6,
      rows: 135,
      // A ribbon that hung dead straight would have no reason to fold one way or the other.
      place(u, v) {
        const across = 0.075 * (u - 0.5);
        return [across * Math.cos(v), 0.1 + 2 * v, across * Math.sin(v) + 0.03 * v + 0.008 * Math.sin(30 * v)];
      },
      colour: (u) => (Math.abs(u - 0.5) > 0.38 ? "#f2b632" : "#8b2f6b"),
    });
    const cloth = new ClothComponent({ fabric: { bend: 6e-5 }, thickness: 0.003, selfCollision: true });
    ribbon.addBehavior(cloth, true);
    stage.onUpdate((seconds, time) => {
      if (time % PERIOD < seconds && time > PERIOD) cloth.reset();
    });
    stage.look([0, 0.1, 0], 0.55, 65, 20);
  },
} satisfies SceneDefinition;
