// Writes settings as text. A name appears only inside a string literal.
import type { Scene } from "@babylonjs/core/scene.js";
import { saveChangedScene } from "../../../src/babylon/saving/save.js";
import { ClothSystem, saveCloth } from "../../../src/index.js";

const WIDTH = 80;

/** Also safe inside a script element. */
function quote(text: string): string {
  const escape = (letter: string): string => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/[<\u2028\u2029\u202a-\u202e\u2066-\u2069]/g, escape);
}

/** Fitted and dragged values have 17 digits, and the simulation keeps about 7. */
function shorten(_: string, value: unknown): unknown {
  return typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(6)) : value;
}

/** Like `JSON.stringify` with indents, but short objects and lists of numbers stay on one line. */
export function format(value: unknown, keyOf = quote, indent = ""): string {
  if (typeof value !== "object" || value === null) return typeof value === "string" ? quote(value) : String(value);
  const isList = Array.isArray(value);
  const inner = `${indent}  `;
  const items = Object.entries(value).map(
    ([key, item]) => (isList ? "" : `${keyOf(key)}: `) + format(item, keyOf, inner),
  );
  const line = isList ? `[${items.join(", ")}]` : `{ ${items.join(", ")} }`;
  if (line.length < WIDTH - indent.length || (isList && typeof value[0] !== "object")) return line;
  return `${isList ? "[" : "{"}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${isList ? "]" : "}"}`;
}

/** Code that dresses `scene`: components where the options are plain values, and otherwise one `loadCloth`. */
export function toTypeScript(scene: Scene): string {
  const { version, cloths } = saveCloth(scene);
  const system = ClothSystem.of(scene);
  const { handedness, ...shared } = saveChangedScene(system);
  const literal = (value: unknown): string => format(JSON.parse(JSON.stringify(value, shorten)), String);
  const plainOptions = cloths.map((saved, i) => {
    const { attachedNode, _options } = system.cloths[i];
    const { node, ...options } = saved;
    const isAsGiven = (name: string): boolean => name === "fabric" || _options[name as "mode"] === options[name];
    return scene.getMeshByName(node as string) === attachedNode && Object.keys(options).every(isAsGiven) && options;
  });
  if (shared.colliders || plainOptions.includes(false)) {
    const settings = { version, ...(handedness && { scene: { ...shared, handedness } }), cloths };
    return `import { loadCloth } from "babylon-cloth";\n\n// Once the meshes are in the scene:\nloadCloth(scene, ${literal(settings)});\n`;
  }
  const components = cloths.map(
    ({ node }, i) =>
      `scene.getMeshByName(${literal(node)})!.addBehavior(new ClothComponent(${literal(plainOptions[i])}));`,
  );
  const assignments = Object.entries(shared).map(
    ([name, value]) =>
      `ClothSystem.of(scene).${name}${Array.isArray(value) ? `.set(${value.join(", ")})` : ` = ${literal(value)}`};`,
  );
  const imports = assignments.length > 0 ? "ClothComponent, ClothSystem" : "ClothComponent";
  return [`import { ${imports} } from "babylon-cloth";`, "", ...components, ...assignments, ""].join("\n");
}
