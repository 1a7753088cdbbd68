import type { ObstacleContacts } from "../../collision/contacts.js";
import { projectionKernels } from "../../kernels/generated/projection.js";
import { Block } from "../../kernels/heap.js";

/** A substep's contacts, as the projection sees them. kernels/projection/layout.ts gives their layout. */
export class Planes {
  data = new Block(32 * 64);
  count = 0;

  read(contacts: ObstacleContacts, position: Block): void {
    while ((this.count = contacts.readPlanes(this.data)) === this.data.bytes / 32) {
      const larger = new Block(2 * this.data.bytes);
      this.data.free();
      this.data = larger;
    }
    projectionKernels().openPlanes(this.data.ptr, this.count, position.ptr);
  }

  dispose(): void {
    this.data.free();
  }
}
