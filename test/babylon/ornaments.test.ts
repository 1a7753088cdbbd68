import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { expect, test } from "vitest";
import { addCloth, createGrid, createScene, pointOf, worldPositions } from "../support/scene.js";

const PLATE = [78, 79, 80, 89, 90, 91, 100, 101, 102];
const CORNERS = [78, 80, 102];

function setUp(unitsPerMeter = 1) {
  const { scene, system, step } = createScene();
  system.unitsPerMeter = unitsPerMeter;
  system.wind.set(3, 0, 6);
  const mesh = createGrid(scene, 11, 11, unitsPerMeter, unitsPerMeter);
  const node = new TransformNode("badge", scene);
  const vertex = (v) => pointOf(worldPositions(mesh), v);
  /** The plate's corners, as the node sees them. */
  const seen = () => {
    const toNode = node.computeWorldMatrix(true).clone().invert();
    return CORNERS.flatMap((v) =>
      Vector3.TransformCoordinates(vertex(v), toNode)
        .scale(1 / unitsPerMeter)
        .asArray(),
    );
  };
  return { scene, step, mesh, node, vertex, seen };
}

const near = (values) => values.map((value) => expect.closeTo(value, 4));

test.each([
  ["realtime", 1, 1, false],
  ["inextensible", 1, 1, true],
  ["inextensible", 100, -1, true],
  ["realtime", 1, -2, false],
])(
  "a node keeps its seat in %s, at %i units a metre and an x scale of %i (a child: %s)",
  (mode, units, scale, child) => {
    const { step, mesh, node, vertex, seen } = setUp(units);
    mesh.position.set(30 * units, 2, 0);
    mesh.rotation.y = 0.7;
    mesh.scaling.x = Math.sign(scale);
    if (child) node.parent = mesh;
    node.scaling.set(scale, 1, 1);
    node.rotation.set(0.3, 0.2, 0.1);
    mesh.computeWorldMatrix(true);
    node.setAbsolutePosition(vertex(90).addInPlaceFromFloats(0.01, 0, 0.03));
    const seat = seen();
    const start = node.getAbsolutePosition().clone();
    const cloth = addCloth(mesh, { mode, pin: "top", ornaments: [{ vertices: PLATE, node, mass: 0.01 }] });
    step(40);
    expect(Vector3.Distance(node.getAbsolutePosition(), start)).toBeGreaterThan(0.2 * units);
    expect(seen()).toEqual(near(seat));

    cloth.ornaments = [...cloth.ornaments, { vertices: (position) => position.y < -0.49 * units }];
    step(10);
    expect(seen()).toEqual(near(seat));
    cloth.dispose();
    expect(seen()).toEqual(near(seat));
    expect(Vector3.Distance(node.getAbsolutePosition(), start)).toBeLessThan(1e-4 * units);
  },
);

test("a node left at the origin goes to its patch's centre, but a mesh modelled in place stays where it is", () => {
  const { scene, step, mesh, node, vertex } = setUp();
  const stud = CreateBox("stud", { size: 0.02 }, scene);
  stud.bakeTransformIntoVertices(Matrix.Translation(...vertex(118).asArray()));
  addCloth(mesh, {
    pin: "top",
    ornaments: [
      { vertices: PLATE, node },
      { vertices: [118], node: stud },
    ],
  });
  step(30);
  expect(node.getAbsolutePosition().asArray()).toEqual(near(vertex(90).asArray()));
  expect(stud.getBoundingInfo().boundingBox.centerWorld.asArray()).toEqual(near(vertex(118).asArray()));
});

test("an ornament's mass weighs the cloth down, and a disposed node is let go", () => {
  const [light, heavy] = [0, 10].map((mass) => {
    const { step, mesh, node, vertex } = setUp();
    const cloth = addCloth(mesh, { pin: "top", ornaments: [{ vertices: PLATE, node, mass }] });
    step(20);
    node.dispose();
    step(20);
    expect(cloth.error).toBeNull();
    return vertex(90).z;
  });
  expect(heavy).toBeLessThan(light * 0.7);
});

test.each([
  [() => "plate", /ornaments must be an array/],
  [() => [{ vertex: [1] }], /Unknown option "vertex" in ornaments\[0\]/],
  [() => [{ mass: 1 }], /ornaments\[0\].vertices must be/],
  [() => [{ vertices: [121] }], /ornaments\[0\].vertices has the vertex index 121/],
  [() => [{ vertices: [] }], /ornaments\[0\].vertices matches no vertex/],
  [() => [{ vertices: [1], mass: -1 }], /ornaments\[0\].mass must be a number/],
  [() => [{ vertices: [1], node: {} }], /ornaments\[0\].node must be/],
  [({ mesh }) => [{ vertices: [1], node: mesh }], /the cloth's own mesh/],
  [({ node }) => [1, 5].map((v) => ({ vertices: [v], node })), /ornaments\[1\].node is already on another/],
])("bad ornaments are refused by name, and the old ones stay (%#)", (make, message) => {
  const setting = setUp();
  const { step, mesh, node, vertex } = setting;
  const cloth = addCloth(mesh, { pin: "top", ornaments: [{ vertices: PLATE, node }] });
  step(3);
  expect(() => (cloth.ornaments = make(setting))).toThrow(message);
  step(3);
  expect(node.getAbsolutePosition().asArray()).toEqual(near(vertex(90).asArray()));
});
