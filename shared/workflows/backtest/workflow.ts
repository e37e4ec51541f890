/** Rolling origins: split cuts the windows into tasks, map fits and scores every model, and reduce averages. */
import { decodePacket, encodePacket } from "../../store/packet.js";
import { readAhead } from "../forecast/bundle.js";
import type { Workflow } from "../workflow.js";
import { type Part, runBatch } from "./batch.js";
import type { BacktestJob } from "./job.js";
import { type Entry, planBacktest, type State, type Task } from "./plan.js";
import { writeResults } from "./results.js";

export const workflow: Workflow<BacktestJob, Task, State> = {
  split: planBacktest,

  async map(job, task, { work }) {
    return encodePacket(runBatch(job, decodePacket<Entry[]>(await work.get(task.key)), task));
  },

  reduce(job, { state, partKeys }, { work, results }) {
    const parts = readAhead(partKeys, async (key) => decodePacket<Part>(await work.get(key)));
    return writeResults(job, state, parts, results);
  },
};
