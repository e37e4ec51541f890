import { describe, expect, it } from "vitest";
import { hierarchyFromColumns } from "../../shared/hierarchy/from-columns.js";
import { hierarchyFromMatrix, summingRow } from "../../shared/hierarchy/from-matrix.js";
import { hierarchyFromPairs } from "../../shared/hierarchy/from-pairs.js";
import { MemoryStore } from "../../shared/store/memory.js";
import { readHierarchy } from "../../shared/workflows/hierarchy/hierarchy-file.js";
import { summingMatrix } from "./dense.js";

/** Each aggregate's bottom series, as text. */
function sums(hierarchy) {
  const { ids, aggregates } = hierarchy;
  const summing = summingMatrix(hierarchy);
  const members = (node) => ids.slice(aggregates).filter((_, leaf) => summing.get(node, leaf) === 1);
  return Object.fromEntries(ids.slice(0, aggregates).map((id, node) => [id, members(node).sort().join("+")]));
}

const levels = ({ ids, levelNames, levelOf }) =>
  levelNames.map((_, level) =>
    ids
      .filter((_, node) => levelOf[node] === level)
      .sort()
      .join(" "),
  );

async function read(text) {
  const store = new MemoryStore();
  await store.put("h.csv", text);
  return readHierarchy(store, "h.csv");
}

describe("a hierarchy file", () => {
  it.each([
    ["a summing matrix", "id,a,b,c\nT,1,1,1\nG,1,1,0\nH,0,0,1\na,1,0,0\nb,0,1,0\nc,0,0,1\n"],
    ["a shuffled matrix without bottom rows", "Parent_Group,c,a,b\nG,0.0,1.0,1.0\nH,1.0,0.0,0.0\nT,1.0,1.0,1.0\n"],
    ["a matrix with blanks and a repeated row", "id,a,b,c\nT,1,1,1\nG,1,1,\nH,,,1\nG,1,1,0\n"],
    ["pairs", "parent,child\nT,G\nT,H\nG,a\nG,b\nH,c\nG,a\n"],
    ["pairs, child first, with a root row", "id,parent_id\nT,\nG,T\nH,T\na,G\nb,G\nc,H\n"],
    ["pairs with a third column", "child,note,parent\nG,x,T\nH,x,T\na,x,G\nb,x,G\nc,x,H\n"],
    ["pairs with weights", "parent,child,weight\nT,G,1\nT,H,1\nG,a,1\nG,b,1\nG,c,0\nH,c,1\n"],
    ["pairs without a header", "T,G\nT,H\nG,a\nG,b\nH,c\n"],
    ["pairs under other names", "item,group\nG,T\nH,T\na,G\nb,G\nc,H\n"],
  ])("may be %s", async (_, text) => {
    const hierarchy = await read(text);
    expect(sums(hierarchy)).toEqual({ T: "a+b+c", G: "a+b", H: "c" });
    expect(levels(hierarchy)).toEqual(["T", "G H", "a b c"]);
  });

  it("may be a row of labels for each bottom series", async () => {
    const hierarchy = await read("unique_id,country,zone\na,T,G\nb,T,G\nc,T,H\n");
    expect(sums(hierarchy)).toEqual({ T: "a+b+c", "T/G": "a+b", "T/H": "c" });
  });

  it.each([
    ["parent,child\nT,G\nG,H\nH,G\nH,a\n", /h\.csv: "[GH]" is its own ancestor/],
    ["id,a,b\nT,1,1\nG,1,x\n", 'h.csv, line 3, column "b": "x" is not a number'],
    ["id,a,b\nT,1,1\nT,1,0\n", '"T" is defined as two different sums'],
    ["id,a,b\nT,1,1\na,1,1\n", '"a" is defined as two different sums'],
    ["id,a,b\nT,1,1\nG,0,0\n", '"G" is the sum of nothing'],
    ["parent,child\nT,a\nT,\n", "line 3"],
    ["parent,child,weight\nT,a,1\nT,b,0.5\n", "must be 0 or 1"],
    ["one\na\nb\n", "is not a hierarchy"],
  ])("refuses %j", async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});

it("counts a bottom series once when pairs reach it by two paths", () => {
  const hierarchy = hierarchyFromPairs(["TN", "TS", "TX", "TY", "Na", "Nb", "Sc", "Sd", "Xa", "Xc", "Yb", "Yd"]);
  expect(sums(hierarchy)).toEqual({ T: "a+b+c+d", N: "a+b", S: "c+d", X: "a+c", Y: "b+d" });
  expect(levels(hierarchy)).toEqual(["T", "N S", "X Y", "a b c d"]);
});

it("finds the levels of a crossed matrix whose rows are shuffled", () => {
  const rows = { X: "1010", N: "1100", T: "1111", S: "0011", Y: "0101" };
  const matrix = Object.entries(rows).map(([id, row]) => summingRow(id, Array.from(row, Number)));
  expect(levels(hierarchyFromMatrix([..."abcd"], matrix))).toEqual(["T", "X Y", "N S", "a b c d"]);
});

describe("columns", () => {
  const column = (name, labels, isInner = false) => ({ name, labels: [...labels], isInner });

  it("nest and cross as their labels do, in any order", () => {
    const columns = [column("city", "aabbcc"), column("use", "xyxyxy"), column("state", "NNNNSS")];
    const hierarchy = hierarchyFromColumns(columns);
    expect(hierarchy.levelNames).toEqual(["Total", "use", "state", "city/state", "use/state", "city/use/state"]);
    expect(sums(hierarchy)).toMatchObject({ S: "c/x/S+c/y/S", "x/N": "a/x/N+b/x/N" });
  });

  it("nest when told to, though labels are reused", () => {
    const hierarchy = hierarchyFromColumns([column("region", "NNSS"), column("store", "1212", true)]);
    expect(sums(hierarchy)).toEqual({ Total: "N/1+N/2+S/1+S/2", N: "N/1+N/2", S: "S/1+S/2" });
  });

  it("name the column where labels alone would clash", () => {
    const hierarchy = hierarchyFromColumns([column("store", "1122"), column("item", "1212")]);
    expect(levels(hierarchy).slice(0, 3)).toEqual(["Total", "store=1 store=2", "item=1 item=2"]);
  });
});
