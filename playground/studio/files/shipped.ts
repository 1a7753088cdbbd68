// What goes into an export. The weather and the obstacles that a cloth was tried against stay behind unless they are chosen.
import { saveChangedScene } from "../../../src/babylon/saving/save.js";
import { SYSTEM_DEFAULTS } from "../../../src/babylon/saving/scene-fields.js";
import { type JsonObject, isSame } from "../../../src/babylon/saving/values.js";
import { versioned } from "../../../src/babylon/saving/version.js";
import { ClothSystem, type SavedCloth, saveCloth } from "../../../src/index.js";
import type { Scene } from "@babylonjs/core/scene.js";

export const EXTRAS = {
  wind: "The wind",
  floor: "The floor, as an endless plane",
  obstacles: "Obstacles",
  units: "Units per metre",
  others: "Gravity and other scene settings",
  clips: "The clips that you added (GLB only)",
};

export type Extra = keyof typeof EXTRAS;
export type Choices = Readonly<Partial<Record<Extra, boolean>>>;

function extraOf(name: string, value: unknown): Extra {
  if (name === "colliders")
    return (value as JsonObject).shape === "plane" && !(value as JsonObject).node ? "floor" : "obstacles";
  if (name === "unitsPerMeter") return "units";
  return ["wind", "gusts", "turbulence", "windZones"].includes(name) ? "wind" : "others";
}

/** The chosen part of a saved scene, or undefined if that holds only defaults. */
export function chosenScene({ handedness, ...values }: JsonObject = {}, choices: Choices): JsonObject | undefined {
  const chosen = Object.entries(values).flatMap(([name, value]) => {
    if (name !== "colliders")
      return choices[extraOf(name, value)] && !isSame(value, SYSTEM_DEFAULTS[name]) ? [[name, value]] : [];
    const colliders = (value as JsonObject[]).filter((collider) => choices[extraOf(name, collider)]);
    return colliders.length > 0 ? [[name, colliders]] : [];
  });
  return chosen.length > 0 ? { ...Object.fromEntries(chosen), handedness } : undefined;
}

export const hasExtra = (scene: JsonObject | undefined, extra: Extra): boolean =>
  Boolean(chosenScene(scene, { [extra]: true }));

/** What a model brought with it goes out again. So do a gallery scene's obstacles, which its cloth may lie on. */
export function defaultChoices({ scene }: SavedCloth, isModel: boolean): Choices {
  const brought: Extra[] = isModel ? ["wind", "obstacles", "others"] : ["obstacles"];
  return { ...Object.fromEntries(brought.map((extra) => [extra, hasExtra(scene, extra)])), units: true, clips: true };
}

/** The settings for a JSON file or for code. Neither holds materials, so they say that cloth is drawn on both sides. */
export function shippedSettings(scene: Scene, choices: Choices): SavedCloth {
  const { cloths, ...rest } = saveCloth(scene);
  delete rest.scene;
  const shared = chosenScene(saveChangedScene(ClothSystem.of(scene)), choices);
  const twoSided = cloths.map((cloth) => ({ ...cloth, twoSided: true }));
  return versioned({ ...rest, ...(shared && { scene: shared }), cloths: twoSided });
}
