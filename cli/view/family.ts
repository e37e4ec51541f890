/** A hierarchy, by the rows of the viewer's list. */
import type { Hierarchy } from "../../shared/hierarchy/hierarchy.js";
import type { Detail } from "../../shared/report/viewer-api.js";

const LINKS_SHOWN = 12;

export class Family {
  private readonly rowOfNode: Int32Array;

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly ids: readonly string[],
  ) {
    const rows = new Map(ids.map((id, row) => [id, row]));
    this.rowOfNode = Int32Array.from(hierarchy.ids, (id) => rows.get(id) ?? -1);
  }

  levels(): string[] {
    const { levelNames, levelOf } = this.hierarchy;
    const names = this.ids.map(() => "");
    for (const [node, row] of this.rowOfNode.entries()) if (row >= 0) names[row] = levelNames[levelOf[node]];
    return names;
  }

  partsOf(row: number): number[] {
    const { aggregates, parts } = this.hierarchy;
    const node = this.rowOfNode.indexOf(row);
    if (node < 0 || node >= aggregates) return [];
    return this.rowsOf(parts.columns.subarray(parts.starts[node], parts.starts[node + 1]));
  }

  of(row: number): Detail["family"] {
    const { starts, columns } = this.hierarchy.parts;
    const node = this.rowOfNode.indexOf(row);
    const wholes: number[] = [];
    for (let at = columns.indexOf(node), whole = 0; at >= 0; at = columns.indexOf(node, at + 1)) {
      while (starts[whole + 1] <= at) whole++;
      wholes.push(whole);
    }
    const parts = this.partsOf(row);
    const [above, below] = [this.rowsOf(wholes), parts].map((rows) =>
      rows.slice(0, LINKS_SHOWN).map((one) => ({ row: one, id: this.ids[one] })),
    );
    return { wholes: above, parts: below, partCount: parts.length };
  }

  private rowsOf(nodes: Iterable<number>): number[] {
    return Array.from(nodes, (node) => this.rowOfNode[node]).filter((row) => row >= 0);
  }
}
