/** periods.json: what a run that gathered rows into periods knows of the rows that will be appended to it. */
import { InputError } from "../../base/errors.js";
import { checkFormatVersion, FORMAT_VERSION } from "../../base/format-version.js";
import type { PeriodHistory } from "../../series/periods/rule.js";
import { getJson, putJson, type Store } from "../../store/store.js";

const PERIODS_FILE = "periods.json";

/** Returns the keys written. */
export async function storePeriods(results: Store, periods: PeriodHistory | undefined): Promise<string[]> {
  if (!periods) return [];
  await putJson(results, PERIODS_FILE, { formatVersion: FORMAT_VERSION, ...periods });
  return [PERIODS_FILE];
}

/** `folder` is the run's, with its slash. */
export async function readPeriods(store: Store, folder = ""): Promise<PeriodHistory | undefined> {
  const file = folder + PERIODS_FILE;
  if ((await store.size(file)) === undefined) return undefined;
  const stored = await getJson<Partial<PeriodHistory> & { formatVersion?: number }>(store, file).catch(
    (error: unknown) => {
      if (!(error instanceof SyntaxError)) throw error;
    },
  );
  if (stored) checkFormatVersion(stored, file);
  const { rhythm, partial } = stored ?? {};
  if (!Array.isArray(rhythm?.rates) || !Array.isArray(partial)) throw new InputError("is damaged", { file });
  return { rhythm, partial };
}
