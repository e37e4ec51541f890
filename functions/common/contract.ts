/** What the infrastructure and the handlers agree on. */

export const FUNCTION_NAMES = ["trigger", "split", "fit", "join", "combine", "finish", "forecast"] as const;
export type FunctionName = (typeof FUNCTION_NAMES)[number];

/** A backtest and a predict have the shape of a forecast, and use its state machine. */
export const MACHINE_NAMES = ["forecast", "reconcile", "join"] as const;
export type MachineName = (typeof MACHINE_NAMES)[number];

/** The environment variables of the handlers. */
export type Setting = "BUCKET" | "DEFAULT_HORIZON" | "EVENT_BUS" | `${Uppercase<MachineName>}_MACHINE`;

export const machineSetting = (name: MachineName): Setting => `${name.toUpperCase()}_MACHINE` as Setting;

/** Errors, by name, that another attempt would only repeat. */
export const FINAL_ERRORS = ["InputError", "MissingPartsError", "RunEndedError"];

export const RUN_ENDED_EVENT = { source: "longcast", detailType: "Longcast Run Ended" } as const;

export const METRICS_NAMESPACE = "Longcast";
export type MetricName = "RunsSucceeded" | "RunsRefused" | "RunsFailed" | "RunSeconds";

/** An execution's input. */
export interface RunEvent {
  readonly runId: string;
}

export interface RoundEvent extends RunEvent {
  readonly round: number;
}

/** An item of a task list. */
export interface TaskEvent extends RoundEvent {
  readonly task: number;
}

/** What split and combine return. `taskList` is the key that the map reads; a finished run has none. */
export interface RunState extends RunEvent {
  readonly round?: number;
  readonly taskList?: string;
  /** Split is to be called again after this long: the run goes on from another, which has not ended. */
  readonly waitSeconds?: number;
}

/** What a state machine's Catch hands to finish. */
export interface CaughtEvent extends RunEvent {
  readonly error: { readonly Error?: string; readonly Cause?: string };
}

/** What a timer hands to finish: look for executions that ended between so many seconds ago, and were not announced. */
export interface SweepEvent {
  readonly sweep: {
    readonly machines: readonly string[];
    readonly leastAge: number;
    readonly mostAge: number;
    /** The most seconds that an execution can last. */
    readonly runTimeout: number;
  };
}

/** What a schedule hands to trigger. */
export interface ScheduledEvent {
  readonly schedule: string;
  /** JSON in base64, because EventBridge would read any <word> in it as a variable. */
  readonly job: string;
  /** When it was due. A repeated event has the same. */
  readonly time: string;
}

/** The HTTP API. Every route needs IAM authorisation, and docs/openapi.json describes each. */
export const ROUTES = [
  "POST /runs",
  "GET /runs",
  "GET /runs/{runId}",
  "GET /runs/{runId}/results",
  "GET /runs/{runId}/series",
  "GET /runs/{runId}/forecast",
  "POST /runs/{runId}/forecast",
  "GET /forecasts/{name}",
  "GET /forecasts/{name}/results",
  "GET /forecasts/{name}/series",
  "GET /forecasts/{name}/forecast",
  "POST /forecasts/{name}/forecast",
  "POST /forecast",
] as const;
export type Route = (typeof ROUTES)[number];
