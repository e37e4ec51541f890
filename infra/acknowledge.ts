import { type CfnResource, Validations } from "aws-cdk-lib";
import type { IConstruct } from "constructs";

/** Records why one of cdk-nag's AwsSolutions rules does not apply. Needs no cdk-nag, and does nothing without it. */
export function acknowledge(scope: IConstruct, rule: string, reason: string): void {
  Validations.of(scope).acknowledge({ id: `AwsSolutions-${rule}`, reason });
}

/** The CDK makes a function or state machine depend on its role by name as well as by reference. cfn-lint warns of it. */
export function acknowledgeRoleDependency(resource: IConstruct): void {
  (resource.node.defaultChild as CfnResource).addMetadata("cfn-lint", { config: { ignore_checks: ["W3005"] } });
}
