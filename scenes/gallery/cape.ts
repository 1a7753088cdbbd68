import { ClothComponent, createCape } from "../../src/index.js";
import { runRoutine, showWithHem } from "../figure/routine.js";
import { Figure } from "../figure/figure.js";
import type { SceneDefinition } from "../stage.js";

export default {
  title: "Cape",
  description: "A cape on a figure that walks, sprints and stops, with nothing set but its pins and its character.",
  order: 2,
  create(stage) {
    const figure = new Figure(stage.scene);
    stage.show(figure.body);
    const cape = createCape("cape", { character: figure.root, length: 1.2, hemWidth: 1.35, rows: 33 }, stage.scene);
    showWithHem(stage, cape, "#b3262b", "#e3b23c");
    cape.addBehavior(new ClothComponent({ pin: "top", character: figure.root }), true);
    stage.look([0, 1, 0], 3.4, 55, 10);
    runRoutine(stage, figure, 4, [
      ["walk", 2],
      ["sprint", 4],
      ["walk", 1],
      ["idle", 2.5],
    ]);
  },
} satisfies SceneDefinition;
