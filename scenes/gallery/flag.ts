import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { ClothComponent } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition } from "../stage.js";

export default {
  title: "Flag",
  description: "A flag in a gusting wind, set up in one line.",
  order: 1,
  create(stage) {
    const { scene, system } = stage;
    stage.show(CreateCylinder("pole", { height: 2.7, diameter: 0.04 }, scene), "#e8e4da", 0.4).position.y = 1.35;
    stage.show(CreateSphere("finial", { diameter: 0.09 }, scene), "#d9a93c", 0.8).position.y = 2.73;
    const flag = createSheet(stage, "flag", {
      columns: 46,
      rows: 31,
      place: (u, v) => [0.02 + 1.5 * u, 2.62 - v, 0],
      colour: (u, v) => {
        const fromCross = Math.min(1.5 * Math.abs(u - 1 / 3), Math.abs(v - 0.5));
        return fromCross < 0.05 ? "#f2b632" : fromCross < 0.12 ? "#f4f1e8" : "#1f6f8b";
      },
    });
    flag.addBehavior(new ClothComponent({ pin: "left", fabric: "flag" }), true);
    system.wind.set(6, 0, 1);
    stage.look([0.65, 2.05, 0], 2.3, 10, 4);
  },
} satisfies SceneDefinition;
