import { transformSync } from "esbuild";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import ts from "typescript";
import { afterAll, beforeAll, expect, test } from "vitest";

const FOLDER = ".samples";

const pages = ["README.md", ...readdirSync("docs").flatMap((file) => (file.endsWith(".md") ? [`docs/${file}`] : []))];
const samples = pages.flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/^ *```ts( no-run)?\n(.*?)^ *```/gms)].map(([, noRun, code], i) => ({
    path: join(FOLDER, `${basename(page, ".md")}-${i + 1}`),
    code: `${code}export {};\n`,
    runs: !noRun,
  })),
);

beforeAll(() => void mkdirSync(FOLDER, { recursive: true }));
afterAll(() => rmSync(FOLDER, { recursive: true, force: true }));

test("every sample in the docs compiles by itself", () => {
  const files = samples.map(({ path, code }) => [`${path}.ts`, code]);
  for (const [file, code] of files) writeFileSync(file, code);
  const options = {
    strict: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    types: [],
    target: ts.ScriptTarget.ES2022,
  };
  const program = ts.createProgram(
    files.map(([file]) => file),
    options,
  );
  const problems = files.flatMap(([file]) => {
    const source = program.getSourceFile(file);
    const found = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
    return found.map(({ messageText }) => `${file}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`);
  });
  expect(samples.length).toBeGreaterThan(20);
  expect(problems).toEqual([]);
});

test("every sample that needs no browser runs", () => {
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
  const files = samples
    .filter(({ runs }) => runs)
    .map(({ path, code }) => {
      writeFileSync(`${path}.mjs`, transformSync(code, { loader: "ts", tsconfigRaw }).code);
      return `${path}.mjs`;
    });
  const { status, stderr } = spawnSync(process.execPath, ["--import", "tsx", "test/support/run-samples.ts", ...files]);
  expect(status, stderr.toString()).toBe(0);
});

test("every link leads to a file and a heading, and the README lists every page", () => {
  const anchors = (file) =>
    [...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
      const file = path ? join(dirname(page), path) : page;
      return existsSync(file) && (!anchor || anchors(file).includes(anchor)) ? [] : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
  expect(pages.slice(1).filter((page) => !readFileSync("README.md", "utf8").includes(`(${page})`))).toEqual([]);
});
