import type { bake } from "./authoring/bake/bake.js";
import type { ClothComponent } from "./component.js";
import type { drape } from "./authoring/drape.js";
import type { OrnamentNodes } from "./write/ornament-nodes.js";
import type { ClothSystem } from "./system.js";

/** What the full build adds to a component, kept apart so that a real-time game need not ship it. */
export const extensions: {
  OrnamentNodes?: typeof OrnamentNodes;
  drape?: typeof drape;
  bake?: typeof bake;
  /** Called once a component is attached. The function that it returns is called on detaching. */
  attached?: (component: ClothComponent) => () => void;
  /** Called before each step, even with no cloth attached. */
  beforeStep?: (system: ClothSystem) => void;
} = {};
