import { beforeAll, expect, test } from "vitest";
import { readApi } from "../support/api.js";

const BABYLON_TYPES = "AnimationGroup BaseTexture Bone Mesh Node Quaternion Scene TransformNode Vector3".split(" ");
const BUILT_IN = /^(AbortSignal|Array|Error|Float32Array|Partial|Pick|Promise|Readonly|Result$)/;

let api;
beforeAll(() => void (api = readApi()));

// Lines may be added to the snapshot. Changing or removing one breaks programs that are written against a release.
test("the public API is as released", async () => {
  const lines = api.flatMap(({ path, items }) => [
    `# ${path}`,
    ...items.flatMap(({ name, heading = `${name}, as above`, members }) => [
      heading,
      ...members.map((member) => `  ${member.name}: ${member.type}`).sort(),
    ]),
    "",
  ]);
  await expect(lines.join("\n")).toMatchFileSnapshot("api.snapshot.txt");
});

test("the API reference matches the declarations and their comments", async () => {
  const cell = (text) => text.replaceAll("|", "\\|");
  const options = api[0].items
    .find(({ name }) => name === "ClothOptions")
    .members.map(({ name }) => name.replace("?", ""));
  const section = ({ name, comment, source, members }) => {
    const own =
      name === "ClothComponent" ? members.filter((member) => !options.includes(member.name.replace("?", ""))) : members;
    const rows = own.map((member) => `| \`${member.name}\` | \`${cell(member.type)}\` | ${cell(member.comment)} |`);
    const body = source
      ? `\`\`\`typescript\n${source}\n\`\`\``
      : ["| Member | Type | Meaning |", "| --- | --- | --- |", ...rows].join("\n");
    return [`### ${name}`, comment, body];
  };
  const entries = api
    .filter(({ items }) => items.length > 0)
    .flatMap(({ path, items }) => {
      const isRepeat = ({ name, heading }) => !heading || (path.endsWith("realtime") && name === "ClothComponent");
      const repeats = items.filter(isRepeat).map(({ name }) => `\`${name}\``);
      const classesFirst = items
        .filter((item) => !isRepeat(item))
        .sort((a, b) => a.heading.charCodeAt(0) - b.heading.charCodeAt(0));
      return [`## ${path}`, repeats.length > 0 && `As above: ${repeats.join(", ")}.`, ...classesFirst.flatMap(section)];
    });
  const top = [
    "# API reference",
    `Made from the package's declarations. \`npm test -- -u\` rewrites it. These types are Babylon's: ${BABYLON_TYPES.map((name) => `\`${name}\``).join(", ")}.`,
  ];
  await expect(`${[...top, ...entries].filter(Boolean).join("\n\n")}\n`).toMatchFileSnapshot("../../docs/api.md");
});

test("every export and member has a description, and every type that they name is defined", () => {
  const items = api.flatMap(({ items }) => items).filter(({ heading }) => heading);
  const options = items.find(({ name }) => name === "ClothOptions").members.map(({ name }) => name);
  // A component's live properties are described as its options.
  const isOption = (item, name) => item.name === "ClothComponent" && options.includes(`${name}?`);
  const blank = items.flatMap((item) =>
    [item, ...item.members].flatMap(({ name, comment }) =>
      comment || isOption(item, name) ? [] : `${item.name}: ${name}`,
    ),
  );
  expect(blank).toEqual([]);
  const known = [...BABYLON_TYPES, ...items.map(({ name }) => name)];
  const types = items.flatMap(({ source = "", members }) => [source, ...members.map(({ type }) => type)]).join(" ");
  const named = new Set(types.replace(/\/\*.*?\*\/|"[^"]*"/gs, "").match(/\b[A-Z]\w+/g));
  expect([...named].filter((name) => !known.includes(name) && !BUILT_IN.test(name))).toEqual([]);
});
