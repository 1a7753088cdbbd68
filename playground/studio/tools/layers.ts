import { readVertexValues } from "../../../src/babylon/read/vertex-values.js";
import type { Colour } from "../../../src/babylon/debug/debug-mesh.js";
import { heatColour } from "../../../src/babylon/debug/strain.js";
import { isAutomatic, pinGroups } from "../../../src/babylon/options/pins.js";
import { verticesAt } from "../../../src/babylon/saving/vertex-fields.js";
import { ClothSystem } from "../../../src/babylon/system.js";
import { UNLIMITED } from "../../../src/cooking/garment-analysis.js";
import type { ClothComponent } from "../../../src/index.js";
import { nearestSources } from "../../../src/cooking/geodesics.js";
import type { Icon } from "../dom.js";

type Amount = "maxDistance" | "backstop" | "shapeStiffness";

/** An option that can be painted, as a number for each vertex. */
export interface Layer {
  name: string;
  icon: Icon;
  hint: string;
  option: "pin" | Amount;
  /** What the brush paints, and what it leaves when it erases. */
  value: number;
  blank: number;
  /** Where a gradient ends. */
  end?: number;
  unit?: string;
  /** The most that the brush offers. Pins have none: they are on or off. */
  range?: number;
  read(cloth: ClothComponent): Float32Array;
  write(values: Float32Array, cloth: ClothComponent): unknown;
  colour(value: number): Colour;
}

const UNPAINTED = [0.86, 0.89, 0.93];

const pins: Layer = {
  name: "Pins",
  icon: "pin",
  hint: "Paint the vertices that hold the cloth up.",
  option: "pin",
  value: 1,
  blank: 0,
  read(cloth) {
    const attachment = cloth._attachment!;
    const values = new Float32Array(attachment.binding.vertexCount);
    for (const { vertices, node } of pinGroups(cloth.pin)) {
      for (const v of node ? [] : verticesAt(attachment, vertices, "pin")) values[v] = 1;
    }
    return values;
  },
  write(values, cloth) {
    // Automatic pins stay so, and go on choosing the cloth, until one of them is erased.
    const automatic = new Set(isAutomatic(cloth.pin) ? verticesAt(cloth._attachment!, "auto", "pin") : []);
    const isKept = automatic.size > 0 && [...automatic].every((v) => values[v] > 0);
    const painted = [...values.keys()].filter((v) => values[v] > 0 && !(isKept && automatic.has(v)));
    // Pins that follow a node are not painted, and stay.
    const groups = [
      ...(isKept ? ["auto"] : []),
      ...(painted.length > 0 ? [painted] : []),
      ...pinGroups(cloth.pin).filter((group) => group.node),
    ];
    return groups.length > 1 ? groups : groups[0];
  },
  colour: (value) => (value > 0 ? [0.95, 0.2, 0.22] : UNPAINTED),
};

function amounts(option: Amount, value: number, range: number): Omit<Layer, "name" | "icon" | "hint"> {
  const isDistance = option !== "shapeStiffness";
  const blank = isDistance ? Infinity : 0;
  return {
    option,
    value,
    range,
    blank,
    end: isDistance ? range / 2 : 0,
    unit: isDistance ? "m" : undefined,
    read(cloth) {
      const { binding, actor, context } = cloth._attachment!;
      const { [option]: given = "auto" } = cloth._options;
      if (given === null) return new Float32Array(binding.vertexCount).fill(blank);
      const values = given === "auto" ? undefined : readVertexValues(binding, given, option);
      if (values) return values;
      // Painting starts from the automatic values, which are worked out at a step.
      ClothSystem.of(context.scene).step(0);
      const automatic = actor.garment?.limits?.values[option];
      const { owners } = binding;
      const pinned = pins.read(cloth);
      const [fromPins] = nearestSources(
        cloth._attachment!.cloth.sheet,
        owners.filter((particle, v) => pinned[v] > 0 && particle >= 0),
      );
      return owners.map((particle) => {
        const metres = automatic?.[particle] ?? blank;
        // What is tucked under a collar has a max distance of 0. Painted, that would pin odd vertices inside the body.
        if (metres === 0 && option === "maxDistance") return fromPins.distance[particle];
        return metres < UNLIMITED ? metres : Infinity;
      });
    },
    write: (values) => (values.some(Number.isFinite) ? values.map((metres) => Math.round(1000 * metres) / 1000) : null),
    colour: (metres) =>
      metres < Infinity ? heatColour(isDistance ? 1 - metres / range : metres, new Float32Array(3)) : UNPAINTED,
  };
}

export const LAYERS: readonly Layer[] = [
  pins,
  {
    name: "Max distance",
    icon: "distance",
    hint: "Paint how far the cloth may leave its animated place.",
    ...amounts("maxDistance", 0.1, 1),
  },
  {
    name: "Backstop",
    icon: "backstop",
    hint: "Paint how far the cloth may sink towards the body.",
    ...amounts("backstop", 0.01, 0.2),
  },
  {
    name: "Stiffness",
    icon: "shape",
    hint: "Paint how firmly the cloth returns to its modelled shape.",
    ...amounts("shapeStiffness", 0.5, 1),
  },
];
