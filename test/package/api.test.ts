import { beforeAll, expect, test } from "vitest";
import { readApi } from "../support/api.js";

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
  const top = ["# API reference", "Made from the package's declarations. `npm test -- -u` rewrites it."];
  await expect(`${[...top, ...entries].filter(Boolean).join("\n\n")}\n`).toMatchFileSnapshot("../../docs/api.md");
});
