export type { ReconcileJob } from "./job.js";
