import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { ClothComponent } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition, Stage } from "../stage.js";

function createPennant(stage: Stage, colour: string): Mesh {
  const pennant = createSheet(stage, "pennant", {
    columns: 24,
    rows: 11,
    place: (u, v) => [0.02 + 1.2 * u, 2.2 + (0.5 - v) * (0.7 - 0.4 * u), 0],
    colour: (_, v) => (Math.abs(v - 0.5) < 0.15 ? "#f4f1e8" : colour),
  });
  const pole = stage.show(CreateCylinder("pole", { height: 2.6, diameter: 0.04 }, stage.scene), "#e8e4da", 0.4);
  pole.position.y = 1.3;
  pole.parent = pennant;
  return pennant;
}

export default {
  title: "Baked",
  description: "The blue pennant is simulated. The red ones play a baked loop, with no solver.",
  order: 20,
  async create(stage) {
    stage.system.wind.set(5, 0, 1);
    stage.look([0.6, 1.6, 1.5], 7, -8, 16);
    const options = { pin: "left", fabric: "flag" } as const;
    for (const x of [-2, 2]) {
      const source = createPennant(stage, "#b3262b");
      const cloth = new ClothComponent(options);
      source.addBehavior(cloth, true);
      const { animationGroup } = await cloth.bake({ seconds: 3 + 0.2 * x, loop: true });
      animationGroup.play(true);
      source.position.x = x;
      // Clones share the morph targets, so one animation moves them all.
      for (let row = 1; row < 8; row++) {
        const clone = stage.show(source.clone("pennant"));
        stage.show(clone.getChildMeshes()[0]);
        clone.position.z = 2.5 * row;
      }
    }
    createPennant(stage, "#1f6f8b").addBehavior(new ClothComponent(options), true);
  },
} satisfies SceneDefinition;
