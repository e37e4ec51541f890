// Stands where Lambda's Node runtime would: reads invocations from standard input, and writes each answer as a line
// to the file descriptor given as its argument. It ends when LocalStack does.
import { createWriteStream, existsSync } from "node:fs";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

const { env } = process;
const answers = createWriteStream("", { fd: Number(process.argv[2]) });
const [file, exported] = env._HANDLER.split(".");

/** @param {Record<string, string>} invocation */
async function invoke(invocation) {
  const deadline = Date.now() + 1000 * Number(env.AWS_LAMBDA_FUNCTION_TIMEOUT);
  const context = {
    awsRequestId: invocation["invoke-id"],
    invokedFunctionArn: invocation["invoked-function-arn"],
    functionName: env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
  const handler = (await import(pathToFileURL(`${env.LAMBDA_TASK_ROOT}/${file}.mjs`).href))[exported];
  const event = JSON.parse(invocation.payload || "{}");
  const call = () => handler(event, context);
  // The tests put a module here, to watch the functions and to make them fail.
  if (!existsSync(env.LONGCAST_LAMBDA_HOOK)) return call();
  return (await import(pathToFileURL(env.LONGCAST_LAMBDA_HOOK).href)).around(event, call);
}

for await (const line of createInterface({ input: process.stdin })) {
  const answer = await invoke(JSON.parse(line)).then(
    (value) => ({ isError: false, value: value ?? null }),
    (error) => ({ isError: true, value: { errorType: error.name, errorMessage: error.message } }),
  );
  answers.write(`${JSON.stringify(answer)}\n`);
}
process.exit();
