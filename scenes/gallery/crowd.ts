import { Crowd } from "../figure/crowd.js";
import type { SceneDefinition } from "../stage.js";

const COLOURS = ["#b3342b", "#1f6f8b", "#d9a227", "#3f7d4e", "#6b4a94", "#e8e2d2", "#d2662a"];

export default {
  title: "Crowd",
  description: "A hundred capes in a 4 ms budget: far and unseen ones give way first.",
  order: 90,
  create(stage) {
    const crowd = new Crowd(stage.scene, 100);
    const materials = COLOURS.map((colour) => stage.material(colour));
    crowd.runners.forEach(({ figure, cape }, i) => {
      stage.show(figure.body);
      stage.show(cape).material = materials[i % materials.length];
    });
    stage.onUpdate((_, time) => crowd.move(time));
    stage.system.levelOfDetail = true;
    stage.system.frameBudget = 4;
    stage.look([0, 0.6, -9], 10, 25, 14);
  },
} satisfies SceneDefinition;
