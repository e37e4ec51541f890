import { randomUUID } from "node:crypto";
import { EventBridgeClient, PutRuleCommand, PutTargetsCommand } from "@aws-sdk/client-eventbridge";
import { CreateQueueCommand, ReceiveMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import { ACCOUNT, REGION } from "../../../localstack/settings.js";

/** Subscribes to the end-of-run event as a user would. Returns a function that gives a run's events so far. */
export async function collectEvents() {
  const [sqs, events] = [new SQSClient({ useQueueUrlAsEndpoint: false }), new EventBridgeClient()];
  const [name, rule] = [`ended-${randomUUID()}`, "ended-runs"];
  const { QueueUrl } = await sqs.send(new CreateQueueCommand({ QueueName: name }));
  const EventPattern = JSON.stringify({ source: ["longcast"], "detail-type": ["Longcast Run Ended"] });
  await events.send(new PutRuleCommand({ Name: rule, EventPattern }));
  const Targets = [{ Id: "queue", Arn: `arn:aws:sqs:${REGION}:${ACCOUNT}:${name}` }];
  await events.send(new PutTargetsCommand({ Rule: rule, Targets }));

  const received = [];
  return async (runId: string) => {
    const receive = new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10, VisibilityTimeout: 3600 });
    const { Messages = [] } = await sqs.send(receive);
    received.push(...Messages.map(({ Body }) => JSON.parse(Body).detail));
    return received.filter((detail) => detail.runId === runId);
  };
}
