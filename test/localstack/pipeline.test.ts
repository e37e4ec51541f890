/** One LocalStack and one deployment serve every suite. The last suite judges the calls that the others caused. */

import { beforeAll, describe } from "vitest";
import { apiSuite } from "./suites/api.js";
import { clientSuite } from "./suites/client.js";
import { faultSuite } from "./suites/faults.js";
import { nameSuite } from "./suites/names.js";
import { storeSuite } from "./suites/store.js";
import { templateSuite } from "./suites/template.js";
import { uploadSuite } from "./suites/uploads.js";
import { workflowSuite } from "./suites/workflows.js";
import { startRig } from "./support/rig.js";

beforeAll(() => startRig());

describe("the S3 store", storeSuite);
describe("uploads", uploadSuite);
describe("faults", faultSuite);
describe("the API", apiSuite);
describe("the command", clientSuite);
describe("names", nameSuite);
describe("workflows", workflowSuite);
describe("what LocalStack does not enforce", templateSuite);
