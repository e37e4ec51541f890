/** Aligns the series of a hierarchy, and sums those that its table lacks. */
import { InputError } from "../../base/errors.js";
import { defineLightPass, type JobSteps, runPass } from "../../engine/pass.js";
import { SIZES } from "../../engine/sizes.js";
import type { Source } from "../../engine/source/source.js";
import { SeriesError } from "../../series/failure.js";
import { buildSeries, type SeriesOptions } from "../../series/series.js";
import { type Naming, type NodeHistories, sendSlices, sliceWidth, sumNodes } from "./sums.js";

/** Joins a row's labels into one id. It is the unit separator, which no label holds. */
export const SEPARATOR = "\u001f";

const SLICE = defineLightPass(
  "slice",
  "aligning",
  (options: SeriesOptions & { width: number }) =>
    ({ id, tables: { input } }, sink) => {
      const fragments = input.fragments.map((rows) => ({ ...rows, id: id.replaceAll(SEPARATOR, "/") }));
      try {
        const series = buildSeries(fragments, input.facts, { ...options, together: true });
        sink.tally.warnings.add(series.warnings, id);
        sendSlices(sink, id, options.width, series);
      } catch (error) {
        if (!(error instanceof SeriesError)) throw error;
        // A series of empty cells adds nothing. But if any other is unreadable, every total above it would be wrong.
        if (error.code !== "no-values")
          throw new InputError(`the totals need every series: ${error.reason}`, error.place);
        sendSlices(sink, id, options.width);
      }
    },
);

/** A history for every node, from a table of the bottom series and any of the aggregates. */
export function* nodeHistories(
  input: Source,
  naming: Naming,
  options: SeriesOptions,
  sizes = SIZES,
): JobSteps<NodeHistories> {
  const { gaps, season, duplicates, timezone } = options;
  const width = sliceWidth(input, sizes);
  const sliced = yield* runPass(SLICE, { gaps, season, duplicates, timezone, width }, { input });
  return yield* sumNodes(sliced, width, input.facts, naming);
}
