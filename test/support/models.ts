import { test } from "vitest";
import { MODELS, NO_MODELS } from "../../scenes/models.js";

export { MODELS, loadModel } from "../../scenes/models.js";

/** A test that needs the models, and says that it was skipped without them. */
export function modelTest(name, body) {
  test(name, (context) => {
    context.skip(!MODELS, NO_MODELS);
    return body(context);
  });
}
