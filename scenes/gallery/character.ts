import { ClothComponent, createCape, createSkirt } from "../../src/index.js";
import { EVERY_CLIP, runRoutine, showWithHem } from "../figure/routine.js";
import { Figure } from "../figure/figure.js";
import type { SceneDefinition } from "../stage.js";

export default {
  title: "Dressed character",
  description: "A skinned figure in cape and skirt idles, walks, sprints, spins and jumps. Its capsules are fitted.",
  order: 3,
  create(stage) {
    const { scene } = stage;
    const figure = new Figure(scene);
    const character = figure.root;
    stage.show(figure.body);
    const cape = showWithHem(stage, createCape("cape", { character, length: 0.9 }, scene), "#1f6f8b", "#f4f1e8");
    const skirt = showWithHem(stage, createSkirt("skirt", { character }, scene), "#b3262b", "#e3b23c");
    for (const garment of [cape, skirt]) garment.addBehavior(new ClothComponent({ pin: "top", character }), true);
    stage.look([0, 1.05, 0], 3.2, 70, 8);
    runRoutine(stage, figure, 5, EVERY_CLIP);
  },
} satisfies SceneDefinition;
