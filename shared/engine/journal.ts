/**
 * Lets a workflow of many rounds be written as one function. When the function needs a round, it is abandoned and the
 * round is handed to the runner. Reduce then calls it again from the top, and the journal answers for all that is done.
 */
import type { Outcome, Round, RunContext, Workflow } from "./workflow.js";

/** By the place of each `once` in the function: "steps/2-0" is the first within the third. */
type Answers = Record<string, { readonly answer: unknown }>;

class RoundNeeded {
  constructor(
    readonly label: string,
    readonly tasks: readonly unknown[],
  ) {}
}

export class Journal {
  private scope = "steps/";
  private next = 0;

  /** `partKeys` are those of the round that has just been mapped; split has none. */
  constructor(
    readonly answers: Answers = {},
    private partKeys?: readonly string[],
  ) {}

  /**
   * Does some work the first time, and remembers its answer, which must survive encodePacket. Any work that writes or is
   * slow belongs in one. `key` is a key in the work store that nothing else uses. Calls may nest, but not overlap.
   */
  async once<Answer>(work: (key: string) => Promise<Answer>): Promise<Answer> {
    const key = this.scope + this.next++;
    if (key in this.answers) return this.answers[key].answer as Answer;
    const { scope, next } = this;
    [this.scope, this.next] = [`${key}-`, 0];
    try {
      const answer = await work(key);
      for (const inner of Object.keys(this.answers)) if (inner.startsWith(`${key}-`)) delete this.answers[inner];
      this.answers[key] = { answer };
      return answer;
    } finally {
      [this.scope, this.next] = [scope, next];
    }
  }

  /** Has the runner map some tasks, and gives the keys of their parts. */
  round(label: string, tasks: readonly unknown[]): Promise<readonly string[]> {
    return this.once(async () => {
      if (tasks.length === 0) return [];
      const { partKeys } = this;
      if (!partKeys?.length) throw new RoundNeeded(label, tasks);
      this.partKeys = [];
      return partKeys;
    });
  }

  /** Split may not write results, so a job that has needed no round yet takes an empty one. */
  leaveSplit(): void {
    if (!this.partKeys) throw new RoundNeeded("writing", []);
  }
}

/** `run` must ask the journal the same things in the same order each time. */
export function journaled<Job, Task>(
  run: (job: Job, journal: Journal, context: RunContext) => Promise<Outcome>,
  map: Workflow<Job, Task>["map"],
): Workflow<Job, Task, Answers> {
  const resume = (job: Job, journal: Journal, context: RunContext): Promise<Round<Task, Answers> | Outcome> =>
    run(job, journal, context).catch((stop: unknown) => {
      if (!(stop instanceof RoundNeeded)) throw stop;
      return { label: stop.label, tasks: stop.tasks as Task[], state: journal.answers };
    });
  return {
    async split(job, context) {
      const journal = new Journal();
      const next = await resume(job, journal, context);
      if ("tasks" in next) return next;
      throw new Error("the job ended within split");
    },
    map,
    reduce: (job, { state, partKeys }, context) => resume(job, new Journal(state, partKeys), context),
  };
}
