import { dressCharacter } from "../../src/index.js";
import { Figure } from "../figure/figure.js";
import { coatPieces, createOutfit } from "../figure/outfit.js";
import { EVERY_CLIP, runRoutine } from "../figure/routine.js";
import type { SceneDefinition } from "../stage.js";

export default {
  title: "Long coat",
  description:
    "Coat, sleeves, belt and buttons are one skinned mesh. One call finds the tails, and leaves the rest as skin.",
  order: 2.5,
  create(stage) {
    const figure = new Figure(stage.scene);
    stage.show(figure.body);
    stage.show(createOutfit("coat", figure, coatPieces()), "#ffffff");
    dressCharacter(figure.root);
    stage.look([0, 1, 0], 3, 60, 8);
    runRoutine(stage, figure, 5, EVERY_CLIP);
  },
} satisfies SceneDefinition;
