import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { tourismHoldouts } from "../../bench/support/holdouts.js";
import { compareLearners, PEER_SETTINGS } from "../../bench/support/learners.js";

const scratch = mkdtempSync(join(tmpdir(), "longcast-trees-"));
afterAll(() => rmSync(scratch, { recursive: true }));
const histories = (await tourismHoldouts()).map(({ history }) => history);

test.each([undefined, 0.25])("the trees' loss is within 3%% of LightGBM's (Huber: %s)", (huber) => {
  const { own, peer } = compareLearners(histories, 20_000, { ...PEER_SETTINGS, trees: 100, huber }, scratch);
  expect(Math.abs(own.heldOut / peer.heldOut - 1)).toBeLessThan(0.03);
  expect(own.training / peer.training).toBeLessThan(1.03);
});
