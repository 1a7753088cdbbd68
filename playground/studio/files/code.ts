// Writes settings as text. A name appears only inside a string literal.
import type { Scene } from "@babylonjs/core/scene.js";
import { ClothSystem } from "../../../src/index.js";
import { type Choices, shippedSettings } from "./shipped.js";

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
export function toTypeScript(scene: Scene, choices: Choices): string {
  const settings = shippedSettings(scene, choices);
  const { cloths, scene: all = {}, ...others } = settings;
  const shared = Object.entries(all).filter(([name]) => name !== "handedness");
  const system = ClothSystem.of(scene);
  const literal = (value: unknown): string => format(JSON.parse(JSON.stringify(value, shorten)), String);
  const plainOptions = cloths.map((saved, i) => {
    const { attachedNode, _options } = system.cloths[i];
    const { node, ...options } = saved;
    delete options.twoSided;
    const isAsGiven = (name: string): boolean => name === "fabric" || _options[name as "mode"] === options[name];
    return scene.getMeshByName(node as string) === attachedNode && Object.keys(options).every(isAsGiven) && options;
  });
  if (all.colliders || all.windZones || "boneCloths" in others || plainOptions.includes(false)) {
    return `import { loadCloth } from "babylon-cloth";\n\n// Once the meshes are in the scene:\nloadCloth(scene, ${literal(settings)});\n`;
  }
  const components = cloths.flatMap(({ node }, i) => {
    const mesh = cloths.length > 1 ? `mesh${i + 1}` : "mesh";
    return [
      `const ${mesh} = scene.getMeshByName(${literal(node)})!;`,
      `${mesh}.addBehavior(new ClothComponent(${literal(plainOptions[i])}));`,
      `if (${mesh}.material) Object.assign(${mesh}.material, { backFaceCulling: false, twoSidedLighting: true });`,
    ];
  });
  const assignments = shared.map(
    ([name, value]) =>
      `ClothSystem.of(scene).${name}${Array.isArray(value) ? `.set(${value.join(", ")})` : ` = ${literal(value)}`};`,
  );
  const imports = assignments.length > 0 ? "ClothComponent, ClothSystem" : "ClothComponent";
  return [`import { ${imports} } from "babylon-cloth";`, "", ...components, ...assignments, ""].join("\n");
}
