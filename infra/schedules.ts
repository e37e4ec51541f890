import { EventField, Rule, RuleTargetInput, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction as LambdaTarget } from "aws-cdk-lib/aws-events-targets";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import type { ScheduledEvent } from "../functions/common/contract.js";
import { messageOf } from "../shared/base/errors.js";
import { isRunName } from "../shared/store/run-names.js";
import { parseJob } from "../shared/workflows/job.js";
import { NAME_RULE } from "../shared/workflows/options/name.js";
import type { ScheduledJob } from "./props.js";

/** In base64 it must fit, with the rest of the event, in the 8,192 characters that EventBridge allows. */
const MAX_JOB_BYTES = 5900;

interface Delivery {
  readonly trigger: IFunction;
  readonly deadLetterQueue: IQueue;
}

export function addSchedule(scope: Construct, name: string, { job, cron }: ScheduledJob, delivery: Delivery): void {
  const text = JSON.stringify(job);
  try {
    if (!isRunName(name)) throw new Error(`its name ${NAME_RULE}`);
    checkCron(cron);
    parseJob(job);
    if (Buffer.byteLength(text) > MAX_JOB_BYTES)
      throw new Error(`its job may have at most ${MAX_JOB_BYTES} bytes of JSON`);
  } catch (error) {
    throw new Error(`The schedule "${name}": ${messageOf(error)}`);
  }
  const event: ScheduledEvent = { schedule: name, job: Buffer.from(text).toString("base64"), time: EventField.time };
  const target = new LambdaTarget(delivery.trigger, {
    event: RuleTargetInput.fromObject(event),
    deadLetterQueue: delivery.deadLetterQueue,
  });
  new Rule(scope, `Schedule-${name}`, { schedule: Schedule.expression(`cron(${cron})`), targets: [target] });
}

/** The usual mistake is Unix's five fields, which would fail only as the stack deploys. */
function checkCron(cron: string): void {
  const fields = String(cron).split(" ");
  if (fields.length === 6 && (fields[2] === "?") !== (fields[4] === "?")) return;
  throw new Error(
    `cron must have EventBridge's six fields, with ? for the day of either the month or the week, as in "30 2 * * ? *", not "${cron}"`,
  );
}
