// Builds this tree and an earlier commit in the same way, so that one process can run both.
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Plugin } from "../scenes/babylon.js";

/** The first release. */
export const RELEASE = "fefa466";

const ROOT = join(import.meta.dirname, "..");
/** What is built here finds the project's Babylon and AssemblyScript. */
const CACHE = join(ROOT, "node_modules/.cache/babylon-cloth");

const git = (...args: string[]) => execFileSync("git", args, { cwd: ROOT, stdio: "pipe", maxBuffer: Infinity });

function resolveCommit(revision: string) {
  try {
    return git("rev-parse", "--verify", "--end-of-options", `${revision}^{commit}`).toString().trim();
  } catch (cause) {
    const cure =
      "Give --baseline a commit, tag or branch of this clone. A shallow clone needs `git fetch --unshallow`.";
    throw new Error(`Git does not know the baseline "${revision}". ${cure}`, { cause });
  }
}

/** Bundles the package's main entry, without Babylon. */
async function bundleTree(root: string, outfile: string) {
  execFileSync(process.execPath, [join(root, "scripts/build-kernels.js")], { stdio: "inherit" });
  await build({
    entryPoints: [join(root, "src/index.ts")],
    // Esbuild does not look for one inside node_modules.
    tsconfig: join(root, "tsconfig.json"),
    bundle: true,
    format: "esm",
    target: "es2022",
    packages: "external",
    outfile,
  });
}

/** Calls `use` with the files of this tree's module and the baseline's. The baseline is built once and kept. */
export async function withBuilds<T>(revision: string, use: (ours: string, baseline: string) => Promise<T>) {
  const commit = resolveCommit(revision);
  const baseline = join(CACHE, `${commit}.mjs`);
  mkdirSync(CACHE, { recursive: true });
  const folder = realpathSync(mkdtempSync(join(CACHE, "build-")));
  try {
    if (!existsSync(baseline)) {
      console.log(`Building ${revision}`);
      writeFileSync(
        join(folder, "tree.tar"),
        git("archive", commit, "src", "scripts", "package.json", "tsconfig.json"),
      );
      execFileSync("tar", ["-xf", "tree.tar"], { cwd: folder });
      await bundleTree(folder, join(folder, "baseline.mjs"));
      renameSync(join(folder, "baseline.mjs"), baseline);
    }
    await bundleTree(ROOT, join(folder, "ours.mjs"));
    return await use(join(folder, "ours.mjs"), baseline);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

let copies = 0;

/** This tree's exports and the baseline's. Each call loads new copies, with their own state, memory and compiled code. */
export function loadBuilds(revision: string) {
  const load = (file: string): Promise<Plugin> => import(`${pathToFileURL(file)}?copy=${copies++}`);
  return withBuilds(revision, async (ours, baseline) => [await load(ours), await load(baseline)]);
}
