import { build } from "esbuild";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";

/**
 * What a game ships if it has this import: bundled from dist/, minified and gzipped. `kilobytes` is loaded at the start, and
 * `later` on demand. Babylon's code is left out unless `withBabylon`.
 */
export async function shipped(statements: string, withBabylon = false) {
  const { outputFiles, metafile } = await build({
    stdin: {
      contents: statements.replace(/(^|;)import \{/g, "$1export {"),
      resolveDir: join(import.meta.dirname, ".."),
    },
    bundle: true,
    minify: true,
    splitting: true,
    format: "esm",
    external: withBabylon ? [] : ["@babylonjs/*"],
    outdir: "out",
    metafile: true,
    write: false,
  });
  const first = new Set(["out/stdin.js"]);
  for (const file of first) {
    for (const { path, kind, external } of metafile.outputs[file].imports)
      if (kind === "import-statement" && !external) first.add(path);
  }
  const isFirst = ({ path }: { path: string }) => first.has(`out/${basename(path)}`);
  const [code, rest] = [true, false].map((wanted) =>
    outputFiles.flatMap((file) => (isFirst(file) === wanted ? file.text : [])).join(""),
  );
  const sizeOf = (text: string) => (text ? gzipSync(text, { level: 9 }).length / 1000 : 0);
  return { code, kilobytes: sizeOf(code), later: sizeOf(rest) };
}
