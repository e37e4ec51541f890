/** What the run that wrote a forecast tells about it. */
import { getJson, type Store } from "../../store/store.js";
import type { ReadOptions } from "../../tables/options.js";
import { readPeriods } from "../common/periods-file.js";
import { RUN_FILE, type RunRecord } from "../run/record.js";
import type { EvaluateJob } from "./job.js";

export interface RunFacts {
  /** The table of forecasts, or the folder of its parts. */
  readonly forecast: string;
  /** How the run read its input, if that is the training file or a list of events. */
  readonly reading?: ReadOptions;
  /** What holds for any table of the run's series. */
  readonly lasting?: ReadOptions;
  /** A run that took rows as consecutive forecast the next rows, and one that took gaps as zero forecast zeros too. */
  readonly gaps?: "ignore" | "zero";
  readonly cumulative?: boolean;
  /** Of a reconcile run. */
  readonly nodes?: string;
  readonly base?: string;
  readonly baseColumn?: string;
  readonly hierarchy?: string;
  readonly levels?: readonly string[];
}

/** `job.forecast` may be a run's folder, a table in one, or any other table. */
export async function factsOfRun(store: Store, job: EvaluateJob): Promise<RunFacts> {
  const given = job.forecast.replace(/(?<=.)[/\\]+$/, "");
  const isFolder = (await store.size(`${given}/${RUN_FILE}`)) !== undefined;
  const folder = isFolder ? `${given}/` : given.replace(/[^/\\]*$/, "");
  const record = await recordIn(store, folder);
  const tables = record?.files.map((file) => folder + file.split("/")[0]) ?? [];
  const forecast = isFolder ? (tables[0] ?? given) : given;
  if (!record?.job || !tables.includes(forecast)) return { forecast };
  const run = record.job as ReadOptions & Omit<RunFacts, "forecast" | "gaps"> & { input?: string };
  const { id, time, value, layout, dateOrder, timeUnit, decimal, encoding, duplicates, cumulative } = run;
  const sameInput = job.train !== undefined && lastPart(job.train) === lastPart(run.input ?? "");
  const { sheet, missing, every, aggregate, timezone } = run;
  const lasting = { missing, ...(every && { every, aggregate, timezone, earlier: await readPeriods(store, folder) }) };
  const reading =
    sameInput || every
      ? { id: id ?? (every && "none"), time, value, layout, dateOrder, timeUnit, decimal, encoding, duplicates, sheet }
      : undefined;
  const gaps = run.gaps === "ignore" || run.gaps === "zero" ? run.gaps : undefined;
  if (record.job.workflow !== "reconcile") return { forecast, reading, lasting, gaps, cumulative };
  const present = async (key?: string): Promise<string | undefined> =>
    key !== undefined && (await store.size(key)) !== undefined ? key : undefined;
  return {
    forecast,
    reading,
    lasting,
    gaps,
    cumulative,
    nodes: await present(`${folder}nodes.csv`),
    base:
      forecast === tables[0]
        ? ((await present(run.base)) ?? tables.find((table) => /^base\b/.test(table.slice(folder.length))))
        : undefined,
    hierarchy: await present(run.hierarchy),
    baseColumn: run.baseColumn,
    levels: run.levels,
  };
}

/** A run.json that is not a finished run's is someone else's file, and no obstacle. */
async function recordIn(store: Store, folder: string): Promise<RunRecord | undefined> {
  if ((await store.size(folder + RUN_FILE)) === undefined) return undefined;
  const record = await getJson<RunRecord | null>(store, folder + RUN_FILE).catch((error: unknown) => {
    if (!(error instanceof SyntaxError)) throw error;
  });
  return record?.state === "succeeded" && Array.isArray(record.files) ? record : undefined;
}

function lastPart(path: string): string | undefined {
  return path.split(/[/\\]/).findLast(Boolean);
}
