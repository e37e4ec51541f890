/** Reads IAM policies out of a synthesized template, because LocalStack enforces none. */

/** A template value as text, in which a reference to a resource is <LogicalId>. */
export function flatten(value): string {
  if (typeof value !== "object") return String(value);
  if (value.Ref) return `<${value.Ref}>`;
  if (value["Fn::GetAtt"]) return `<${value["Fn::GetAtt"][0]}>`;
  if (value["Fn::Join"]) return value["Fn::Join"][1].map(flatten).join(value["Fn::Join"][0]);
  return flatten((value["Fn::Select"] ?? value["Fn::Split"])[1]);
}

export function statementsOf(template, role) {
  return Object.values(template.Resources)
    .filter(
      ({ Type, Properties }) => Type === "AWS::IAM::Policy" && Properties.Roles.map(flatten).includes(flatten(role)),
    )
    .flatMap(({ Properties }) => Properties.PolicyDocument.Statement)
    .map(({ Effect, Action, Resource, ...rest }) => {
      if (Object.keys(rest).length > 0) throw new Error(`Cannot judge a statement with ${Object.keys(rest)}`);
      return { effect: Effect, actions: [Action].flat(), resources: [Resource].flat().map(flatten) };
    });
}

/** IAM's rule: some statement allows the call, and none denies it. */
export function isAllowed(statements, action: string, resource: string): boolean {
  const effects = statements
    .filter(({ actions }) => actions.some((pattern) => matches(pattern, action)))
    .filter(({ resources }) => resources.some((pattern) => matches(pattern, resource)))
    .map(({ effect }) => effect);
  return effects.includes("Allow") && !effects.includes("Deny");
}

function matches(pattern: string, text: string): boolean {
  return new RegExp(`^${pattern.replace(/[.+?^${}()|[\]\\]/g, "\\$&").replaceAll("*", ".*")}$`, "s").test(text);
}
