/** Step Functions sends its status event only as best it can, so the ended executions are also looked up. */
import { type ExecutionListItem, paginateListExecutions, SFNClient } from "@aws-sdk/client-sfn";
import { clientSettings, SILENCE_MS } from "../../shared/store/s3-client.js";
import type { SweepEvent } from "../common/contract.js";
import type { ExecutionEnd } from "./failure.js";

const client = new SFNClient(clientSettings(SILENCE_MS.withinAws));

export async function* endedExecutions({ sweep }: SweepEvent): AsyncIterable<ExecutionEnd> {
  const now = Date.now();
  const ageOf = (date?: Date): number => (now - Number(date)) / 1000;
  for (const stateMachineArn of sweep.machines) {
    for await (const { executions = [] } of paginateListExecutions({ client, pageSize: 1000 }, { stateMachineArn })) {
      const isDue = ({ stopDate }: ExecutionListItem): boolean =>
        ageOf(stopDate) >= sweep.leastAge && ageOf(stopDate) <= sweep.mostAge;
      for (const { name, status } of executions.filter(isDue))
        if (status !== "RUNNING" && status !== "PENDING_REDRIVE") yield { name, status } as ExecutionEnd;
      // The latest come first.
      if (ageOf(executions.at(-1)?.startDate) > sweep.mostAge + sweep.runTimeout) break;
    }
  }
}
