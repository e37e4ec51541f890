/** Tables that go with a job's input: future covariates, and new observations. */

import { isInputError } from "../../base/errors.js";
import type { Engine, FileSource } from "../../engine/engine.js";
import { withFacts } from "../../engine/source/source.js";
import type { ReadOptions } from "../../tables/options.js";
import { planInput } from "../../tables/plan.js";

/** Reads a table with the first of some sets of options that fits it. */
export function readByGuesses(engine: Engine, key: string, guesses: readonly ReadOptions[]): Promise<FileSource> {
  return engine.read(async (inputs, cutting) => {
    for (const guess of guesses.slice(0, -1)) {
      try {
        return await planInput(inputs, key, guess, cutting);
      } catch (error) {
        if (!isInputError(error)) throw error;
      }
    }
    return planInput(inputs, key, guesses[guesses.length - 1], cutting);
  });
}

/** A table probably has the columns and the format of the input, and they are inferred anew if it has not. */
export function guessesLike(input: ReadOptions, own: ReadOptions): ReadOptions[] {
  const { dateOrder, timeUnit, decimal, duplicates, missing, every, aggregate, timezone, earlier } = input;
  const lasting = { dateOrder, timeUnit, decimal, duplicates, missing, every, aggregate, timezone, earlier };
  const alike = [input, { ...input, id: undefined }];
  const otherSheet = input.sheet === undefined ? [] : alike.map((guess) => ({ ...guess, sheet: undefined }));
  const guesses = [...alike, ...otherSheet, lasting];
  return guesses.map((guess) => ({ ...guess, static: undefined, ...own }));
}

export async function readFuture(
  engine: Engine,
  key: string,
  like: ReadOptions,
  covariates: readonly string[],
): Promise<FileSource> {
  const own = {
    covariates,
    textual: like.textual,
    covariatesOnly: true,
    arePlans: true,
    value: undefined,
    aggregate: undefined,
  };
  const source = await readByGuesses(engine, key, guessesLike(like, own));
  return { ...source, ...withFacts(source, { shared: source.isUnnamed }) };
}
