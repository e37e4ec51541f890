/** npx tsx test/cloud/refresh-openapi.ts: writes the job schemas into docs/openapi.json. The rest of it is edited directly. */
import { execSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import * as z from "zod";
import { JOB_SCHEMAS } from "../../shared/workflows/job.js";
import { describeOptions } from "../../shared/workflows/options/option.js";

const FILE = "docs/openapi.json";
const document = JSON.parse(readFileSync(FILE, "utf8"));
for (const [workflow, job] of Object.entries(JOB_SCHEMAS)) {
  const { $schema: _, ...schema } = z.toJSONSchema(job, { io: "input" });
  for (const { field, help } of describeOptions(job)) schema.properties[field].description = help;
  document.components.schemas[`${workflow[0].toUpperCase()}${workflow.slice(1)}Job`] = schema;
}
// Biome keeps an object on one line if it starts that way and fits.
writeFileSync(FILE, JSON.stringify(document));
execSync(`npx biome format --write ${FILE}`, { stdio: "inherit" });
