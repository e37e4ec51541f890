import { App } from "aws-cdk-lib";
import { ENVIRONMENTS, isEnvironmentName } from "./environments.js";
import { LongcastStack } from "./stack.js";

const app = new App();
const environment = String(app.node.tryGetContext("env") ?? "dev");
if (!isEnvironmentName(environment)) {
  console.error(`env must be one of ${Object.keys(ENVIRONMENTS).join(", ")}, not "${environment}"`);
  process.exit(2);
}
new LongcastStack(app, environment);
