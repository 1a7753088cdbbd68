import { BoneClothComponent } from "../../src/index.js";
import { createChainSkirt } from "../bones/chain-skirt.js";
import { Figure } from "../figure/figure.js";
import { EVERY_CLIP, runRoutine, showWithHem } from "../figure/routine.js";
import type { SceneDefinition } from "../stage.js";

export default {
  title: "Bone skirt",
  description:
    "Twelve chains of bones, linked in a loop. The simulation turns the bones, and skinning draws the skirt.",
  order: 2.7,
  create(stage) {
    const figure = new Figure(stage.scene);
    stage.show(figure.body);
    const { mesh, roots } = createChainSkirt(figure.body, figure.skeleton.bones[0], {
      top: 1.06,
      waist: [0.16, 0.125],
    });
    showWithHem(stage, mesh, "#2f6f73", "#e0b84c");
    figure.root.addBehavior(new BoneClothComponent({ roots, link: "loop" }));
    stage.look([0, 0.95, 0], 3, 60, 8);
    runRoutine(stage, figure, 5, EVERY_CLIP);
  },
} satisfies SceneDefinition;
