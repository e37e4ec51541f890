export { LongcastPipeline } from "./pipeline.js";
export type { LongcastPipelineProps } from "./props.js";
