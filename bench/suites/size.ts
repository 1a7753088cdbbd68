// What a game ships of ours, for each way to import it.
import { execSync } from "node:child_process";
import { shipped } from "../bundle.js";
import { table } from "../tools.js";

const BOTH = "ClothComponent, ClothSystem";
const REALTIME = `import { ${BOTH} } from "babylon-cloth/realtime";`;
const ADD_ONS = ["characters", "physics", "self-collision", "ornaments"];
const withAddOns = (names: string[]) =>
  REALTIME + names.map((name) => `import "babylon-cloth/realtime/${name}";`).join("");

export default async function () {
  execSync("npm run build");
  const imports = {
    "`babylon-cloth/realtime`": REALTIME,
    ...Object.fromEntries(ADD_ONS.map((name) => [`with \`${name}\``, withAddOns([name])])),
    "with all four": withAddOns(ADD_ONS),
    "`babylon-cloth`": `import { ${BOTH} } from "babylon-cloth";`,
    "`BoneClothComponent` alone": 'import { BoneClothComponent } from "babylon-cloth";',
    "`babylon-cloth/vrm`": 'import "babylon-cloth/vrm";',
    "`babylon-cloth/core`": 'import { ClothWorld } from "babylon-cloth/core";',
  };
  const rows = [];
  for (const [Import, statement] of Object.entries(imports))
    rows.push({ Import, kB: (await shipped(statement)).kilobytes });
  table("Minified and gzipped, with the WebAssembly", rows);
}
