import { Validations } from "aws-cdk-lib";
import type { IConstruct } from "constructs";

/** Records why one of cdk-nag's AwsSolutions rules does not apply. Needs no cdk-nag, and does nothing without it. */
export function acknowledge(scope: IConstruct, rule: string, reason: string): void {
  Validations.of(scope).acknowledge({ id: `AwsSolutions-${rule}`, reason });
}
