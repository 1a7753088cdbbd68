import { readFileSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { shipped } from "../../bench/bundle.js";

test("a real-time game ships under 75 kB of ours", async () => {
  const { kilobytes } = await shipped('import { ClothComponent, ClothSystem } from "babylon-cloth/realtime";');
  expect(kilobytes).toBeLessThan(75);
});

test("the workers' program is not loaded with the game", async () => {
  const { code, later } = await shipped('import { ClothComponent, ClothSystem } from "babylon-cloth";');
  for (const text of [code, readFileSync("dist/babylon-cloth.global.js", "utf8")])
    expect(text).not.toContain("self.onmessage");
  expect(later).toBeGreaterThan(50);
});

test("the core imports nothing of Babylon", async () => {
  const { code } = await shipped('import { ClothWorld } from "babylon-cloth/core";');
  expect(code).toContain("WebAssembly");
  expect(code).not.toContain("@babylonjs");
});

test("what a game does not use is shaken out", async () => {
  expect((await shipped('import * as unused from "babylon-cloth";')).code).toBe("");
  const flag = await shipped('import { createFlag } from "babylon-cloth";');
  const cloth = await shipped('import { ClothComponent } from "babylon-cloth";');
  expect(flag.kilobytes).toBeLessThan(cloth.kilobytes / 3);
});

test("bone cloth and VRM are shipped only by a game that imports them", async () => {
  const ship = async (statement) => (await shipped(statement)).code;
  const mesh = await ship('import { ClothComponent, ClothSystem, ClothViewer } from "babylon-cloth";');
  const bones = await ship('import { BoneClothComponent } from "babylon-cloth";');
  expect(mesh).not.toMatch(/readRoots|needs roots/);
  expect(bones).toMatch(/readRoots/);
  expect(bones).not.toContain("VRMC_springBone");
  expect(await ship('import "babylon-cloth/vrm";')).toContain("VRMC_springBone");
});

test("Babylon imports are double-quoted and one to a line, as the Editor needs", () => {
  const modules = readdirSync("dist", { recursive: true }).filter((file) => /(?<!global)\.js$/.test(file));
  const lines = modules.flatMap((file) => readFileSync(`dist/${file}`, "utf8").split("\n"));
  const imports = lines.filter((line) => /^(import|export).*@babylonjs/.test(line));
  expect(imports.length).toBeGreaterThan(0);
  for (const line of imports) expect(line).toMatch(/^import [^"']*"@babylonjs\/core\/[^"]+\.js";$/);
});
