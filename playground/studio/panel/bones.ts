import type { Node } from "@babylonjs/core/node.js";
import { FABRICS, type FabricPreset } from "../../../src/simulation/fabrics.js";
import type { BoneClothComponent, SpringJoint } from "../../../src/index.js";
import { attachingBones, changeBones, nameOfBones, removeBones } from "../bone-edits.js";
import type { Studio } from "../studio.js";
import type { Controls } from "./controls.js";

const DEGREE = Math.PI / 180;
/** The list of bones starts at the first whose name suggests a chain. */
const LIKELY = /hair|tail|skirt|cape|cloak|ribbon|scarf/i;

/** A place in the list of bone cloths, and a bone's name. */
const chosen = { cloth: 0, bone: "" };

/** A bone, and those beside it whose names differ from its own only by a number or a side. */
function withItsLike(bone: Node): Node[] {
  const stemOf = ({ name }: Node): string => name.replace(/\d+|left|right|(?<![a-z])[lrfb](?![a-z])/gi, "");
  return bone.parent!.getChildren((other) => stemOf(other) === stemOf(bone));
}

/** Each slider sets all of an avatar's joints to one value, and shows their mean. */
function addSpringControls(folder: Controls, studio: Studio, cloth: BoneClothComponent): void {
  const slider = (label: string, name: "stiffness" | "drag", most: number, usual: number): void =>
    folder.slider(
      label,
      [0, most, 0.01],
      () => cloth.springs!.reduce((sum, spring) => sum + (spring[name] ?? usual), 0) / cloth.springs!.length,
      (value) => {
        const springs = cloth.springs!.map((spring): SpringJoint => ({ ...spring, [name]: value }));
        changeBones(studio, cloth, { springs }, name);
      },
    );
  slider("Stiffness, all joints", "stiffness", 4, 1);
  slider("Drag, all joints", "drag", 1, 0.5);
}

function addChainControls(folder: Controls, studio: Studio, cloth: BoneClothComponent): void {
  folder.words(
    "Link",
    ["none", "open", "loop"] as const,
    () => cloth.link!,
    (link) => changeBones(studio, cloth, { link }),
  );
  folder.words(
    "Fabric",
    Object.keys(FABRICS) as FabricPreset[],
    () => cloth.fabric.preset,
    (fabric) => changeBones(studio, cloth, { fabric }),
  );
  folder.slider(
    "Stiffness (0: auto)",
    [0, 1, 0.01],
    () => (typeof cloth.shapeStiffness === "number" ? cloth.shapeStiffness : 0),
    (value) => changeBones(studio, cloth, { shapeStiffness: value || undefined }, "shapeStiffness"),
  );
}

function addRootControls(folder: Controls, studio: Studio, cloth?: BoneClothComponent): void {
  const { character, joints } = studio.source.model!;
  const names = joints.map(({ name }) => name);
  const placeOf = (): number =>
    Math.max(0, names.indexOf(names.includes(chosen.bone) ? chosen.bone : names.find((name) => LIKELY.test(name))!));
  folder.list("Chain's first bone", names, placeOf, (place) => (chosen.bone = names[place]));
  const start = (roots: Node[]): void => {
    chosen.cloth = studio.stage.system.boneCloths.length;
    studio.history.perform(attachingBones(studio, character!, { roots }));
  };
  folder.buttons({
    "Swing this bone": () => start([joints[placeOf()]]),
    "Swing all like it": () => start(withItsLike(joints[placeOf()])),
  });
  if (!cloth?.roots) return;
  const toggle = (): void => {
    const bone = joints[placeOf()];
    const others = cloth.roots!.filter((root) => root.name !== bone.name);
    if (others.length === 0) return removeBones(studio, cloth);
    changeBones(studio, cloth, { roots: others.length < cloth.roots!.length ? others : [...others, bone] });
  };
  folder.button("Add to these chains, or take out", toggle);
}

/** The bone cloth that the panel shows. */
export function chosenBoneCloth({ stage }: Studio): BoneClothComponent | undefined {
  const { boneCloths } = stage.system;
  return boneCloths[chosen.cloth] ?? boneCloths[0];
}

/** Makes chains of a model's bones swing, and tunes them or an avatar's springs. */
export function addBoneFolder(panel: Controls, studio: Studio): void {
  const { boneCloths } = studio.stage.system;
  const { model } = studio.source;
  const cloth = chosenBoneCloth(studio);
  if (!cloth && !model?.character) return;
  const folder = panel.folder("Bone cloth", Boolean(cloth));
  if (cloth) {
    const choose = (place: number): void => {
      chosen.cloth = place;
      studio.changed();
    };
    folder.list("Chains", boneCloths.map(nameOfBones), () => boneCloths.indexOf(cloth), choose);
    (cloth.springs ? addSpringControls : addChainControls)(folder, studio, cloth);
    folder.slider(
      "Max angle (°)",
      [0, 180, 1],
      () => cloth.maxAngle! / DEGREE,
      (degrees) => changeBones(studio, cloth, { maxAngle: Math.min(Math.PI, degrees * DEGREE) }, "maxAngle"),
    );
    if (model) folder.button("Remove bone cloth", () => removeBones(studio, cloth));
  }
  if (model?.character) addRootControls(folder, studio, cloth);
}
