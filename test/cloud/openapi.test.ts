import { expect, test } from "vitest";
import openapi from "../../docs/openapi.json";
import { ROUTES } from "../../functions/common/contract.js";
import { JOB_SCHEMAS } from "../../shared/workflows/job.js";

test("docs/openapi.json describes every route and no other", () => {
  const described = Object.entries(openapi.paths).flatMap(([path, item]) =>
    Object.keys(item).flatMap((method) => (method === "parameters" ? [] : `${method.toUpperCase()} ${path}`)),
  );
  expect(described.sort()).toEqual([...ROUTES].sort());
});

test.each(Object.entries(JOB_SCHEMAS))("docs/openapi.json has every option of a %s job", (workflow, job) => {
  const { properties } = openapi.components.schemas[`${workflow[0].toUpperCase()}${workflow.slice(1)}Job`];
  const advice = "run: npx tsx test/cloud/refresh-openapi.ts";
  expect(Object.keys(properties).sort(), advice).toEqual(Object.keys(job.shape).sort());
});
