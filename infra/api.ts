import * as gateway from "aws-cdk-lib/aws-apigateway";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import { LogGroup } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import { ROUTES } from "../functions/common/contract.js";
import { acknowledge } from "./acknowledge.js";
import type { Settings } from "./props.js";

export function createApi(scope: Construct, handler: IFunction, service: string, settings: Settings): gateway.RestApi {
  const api = new gateway.RestApi(scope, "Api", {
    restApiName: service,
    endpointTypes: [gateway.EndpointType.REGIONAL],
    // That role is one setting for a whole account and Region, which no stack should take over.
    cloudWatchRole: false,
    defaultMethodOptions: { authorizationType: gateway.AuthorizationType.IAM },
    deployOptions: {
      stageName: "v1",
      throttlingRateLimit: settings.apiRateLimit,
      throttlingBurstLimit: 2 * settings.apiRateLimit,
      ...(settings.apiGatewayLogs && gatewayLogs(scope, settings)),
    },
  });
  const integration = new gateway.LambdaIntegration(handler, { allowTestInvoke: false });
  for (const route of ROUTES) {
    const [method, path] = route.split(" ");
    api.root.resourceForPath(path).addMethod(method, integration);
  }

  acknowledge(api, "APIG2", "The handler checks each request against the job schema, and names the field at fault.");
  acknowledge(api, "APIG3", "Only signed requests from IAM principals get past the gateway, and they are throttled.");
  acknowledge(api, "COG4", "Every route uses IAM authorisation.");
  if (!settings.apiGatewayLogs) {
    const reason =
      "The handler logs each request and its caller. Gateway logs need an account-wide role: apiGatewayLogs.";
    for (const rule of ["APIG1", "APIG6"]) acknowledge(api, rule, reason);
  }
  return api;
}

function gatewayLogs(scope: Construct, { logRetention, removalPolicy }: Settings): gateway.StageOptions {
  const logs = new LogGroup(scope, "ApiLogs", { retention: logRetention, removalPolicy });
  return {
    accessLogDestination: new gateway.LogGroupLogDestination(logs),
    loggingLevel: gateway.MethodLoggingLevel.ERROR,
  };
}
