import { build } from "esbuild";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

/** What a game ships of ours if it has this import: bundled from dist/, minified and gzipped, without Babylon. */
export async function shipped(statement: string) {
  const { outputFiles } = await build({
    stdin: { contents: statement.replace(/^import \{/, "export {"), resolveDir: join(import.meta.dirname, "..") },
    bundle: true,
    minify: true,
    format: "esm",
    external: ["@babylonjs/*"],
    write: false,
  });
  return { code: outputFiles[0].text, kilobytes: gzipSync(outputFiles[0].contents, { level: 9 }).length / 1000 };
}
