import type { Scene } from "@babylonjs/core/scene.js";
import { extensions } from "../extensions.js";
import { ClothSystem } from "../system.js";

const tasks = new WeakMap<Scene, (() => void)[]>();

function runTasks({ scene }: ClothSystem): void {
  const list = tasks.get(scene);
  for (let i = 0; list && i < list.length; i++) list[i]();
}

/** Runs a task before each of the scene's cloth steps, automatic or not. */
export function beforeStep(scene: Scene, task: () => void): void {
  ClothSystem.of(scene);
  extensions.beforeStep = runTasks;
  tasks.set(scene, [...(tasks.get(scene) ?? []), task]);
}
