// What a game ships of ours, for each way to import it.
import { execSync } from "node:child_process";
import { shipped } from "../bundle.js";
import { table } from "../tools.js";

const BOTH = "ClothComponent, ClothSystem";
const REALTIME = `import { ${BOTH} } from "babylon-cloth/realtime";`;
const ADD_ONS = ["characters", "physics", "self-collision", "ornaments", "forces", "motion-vectors", "crowds"];
const withAddOns = (names: string[]) =>
  REALTIME + names.map((name) => `import "babylon-cloth/realtime/${name}";`).join("");
/** The least of Babylon that draws a mesh. */
const GAME = Object.entries({
  Engine: "Engines/engine",
  Scene: "scene",
  FreeCamera: "Cameras/freeCamera",
  HemisphericLight: "Lights/hemisphericLight",
  Mesh: "Meshes/mesh",
  StandardMaterial: "Materials/standardMaterial",
})
  .map(([name, path]) => `import { ${name} } from "@babylonjs/core/${path}.js";`)
  .join("");

export default async function () {
  execSync("npm run build");
  const imports = {
    "`babylon-cloth/realtime`": REALTIME,
    ...Object.fromEntries(ADD_ONS.map((name) => [`with \`${name}\``, withAddOns([name])])),
    "with all of them": withAddOns(ADD_ONS),
    "`babylon-cloth`": `import { ${BOTH} } from "babylon-cloth";`,
    "`BoneClothComponent` alone": 'import { BoneClothComponent } from "babylon-cloth";',
    "`babylon-cloth/vrm`": 'import "babylon-cloth/vrm";',
    "`babylon-cloth/core`": 'import { ClothWorld } from "babylon-cloth/core";',
  };
  const game = (await shipped(GAME, true)).kilobytes;
  const rows = [];
  for (const [Import, statement] of Object.entries(imports)) {
    const { kilobytes, later } = await shipped(statement);
    rows.push({
      Import,
      Ours: kilobytes,
      "With the Babylon that it imports": (await shipped(statement, true)).kilobytes,
      "Added to a least game": (await shipped(GAME + statement, true)).kilobytes - game,
      "For workers, on demand": later,
    });
  }
  table(`kB, minified and gzipped, with the WebAssembly. The least game is ${game.toFixed(0)} kB`, rows);
}
