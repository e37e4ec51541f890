/** npm run localstack: starts LocalStack unless it is running, deploys the dev stack, and says how to use it. */
import { messageOf } from "../shared/base/errors.js";
import { bootstrap, type Deployment, deploy } from "./deploy.js";
import { ensureLocalStack, type LocalStack } from "./server.js";
import { CLIENT_VARIABLES, LOG_FILE } from "./settings.js";

function instructions({ bucket, apiUrl }: Deployment): string {
  const variables = Object.entries(CLIENT_VARIABLES).map(([name, value]) => `  export ${name}=${value}`);
  return `Longcast is deployed. In another terminal:

${variables.join("\n")}

  node dist/longcast.js submit load.csv --horizon 48 --wait

or upload a file, and find its results under runs/:

  aws s3 cp load.csv s3://${bucket}/incoming/ --metadata horizon=48
  curl ${apiUrl}/runs
`;
}

let localStack: LocalStack | undefined;
async function leave(status: number): Promise<never> {
  await localStack?.stop();
  process.exit(status);
}
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => leave(0));

try {
  localStack = await ensureLocalStack();
  console.error(`${localStack.started ? "Started LocalStack" : "Using the LocalStack that is running"}. Deploying…`);
  await bootstrap();
  console.log(instructions(await deploy("dev")));
  if (localStack.started) console.error(`The functions log to ${LOG_FILE}. Ctrl-C stops LocalStack.`);
} catch (error) {
  console.error(messageOf(error));
  await leave(1);
}
