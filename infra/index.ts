export { LongcastPipeline } from "./pipeline.js";
export type { LongcastPipelineProps, ScheduledJob } from "./props.js";
