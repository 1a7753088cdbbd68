// Checks the package as users get it: its metadata and types, then an install from a tarball and from a git URL.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const GAME = `
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { Scene } from "@babylonjs/core/scene.js";
import { ClothComponent, ClothSystem } from "babylon-cloth";
import { ClothWorld } from "babylon-cloth/core";
import assert from "node:assert";

const scene = new Scene(new NullEngine());
const flag = CreateGround("flag", { width: 1.5, height: 1, subdivisions: 15 }, scene);
flag.rotation.x = -Math.PI / 2;
flag.addBehavior(new ClothComponent({ pin: "left", fabric: "flag" }));
const system = ClothSystem.of(scene);
system.wind.set(0, 0, 8);
for (let frame = 0; frame < 180; frame++) system.step(1 / 60);
flag.computeWorldMatrix(true);
const reach = flag.getBoundingInfo().boundingBox.maximumWorld.z;
assert(reach > 1 && reach < 1.6, "the flag should stream out along z, but reaches " + reach);
new ClothWorld().step(1 / 60);
console.log("The flag flies.");
`;

const root = join(import.meta.dirname, "..");
const folder = mkdtempSync(join(tmpdir(), "babylon-cloth-"));
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, stdio: ["ignore", "inherit", "inherit"], shell: process.platform === "win32" });
const read = (path) => JSON.parse(readFileSync(join(root, path, "package.json"), "utf8"));

try {
  const tarball = join(folder, `babylon-cloth-${read(".").version}.tgz`);
  run(root, "npm", "pack", "--silent", "--pack-destination", folder);
  run(root, "npx", "publint", "--strict", tarball);
  run(root, "npx", "attw", tarball, "--profile", "esm-only", "--format", "ascii", "--no-summary");
  // An install from git fetches every development dependency again and builds, which takes minutes.
  const sources = process.argv.includes("--git") ? { tarball, git: `git+${pathToFileURL(root)}` } : { tarball };
  for (const [name, source] of Object.entries(sources)) {
    const game = join(folder, name);
    mkdirSync(game);
    writeFileSync(join(game, "package.json"), '{ "type": "module" }');
    writeFileSync(join(game, "game.js"), GAME);
    const babylon = `@babylonjs/core@${read("node_modules/@babylonjs/core").version}`;
    run(game, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source, babylon);
    run(game, "node", "game.js");
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
