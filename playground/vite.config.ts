import { readFileSync } from "node:fs";
import { type Plugin, defineConfig } from "vite";

/** `scene.ts?card` is a scene's title, description and order, so that the gallery can list it without loading it. */
const sceneCards: Plugin = {
  name: "scene-cards",
  enforce: "pre",
  load(id) {
    if (!id.endsWith("?card")) return;
    const file = id.slice(0, -"?card".length);
    const source = readFileSync(file, "utf8");
    const members = ["title", "description", "order"].map(
      (name) =>
        new RegExp(`^ {2}${name}:\\s+(".*"|'.*'|[\\d.]+),$`, "m").exec(source)?.[0] ??
        this.error(`${file} must give its ${name} as a literal.`),
    );
    return `export default {${members.join("")}};`;
  },
};

export default defineConfig({
  base: "./",
  plugins: [sceneCards],
  // Havok finds its WebAssembly file relative to its own module.
  optimizeDeps: { exclude: ["@babylonjs/havok"] },
  build: { target: "es2022", chunkSizeWarningLimit: 3000, reportCompressedSize: false },
});
