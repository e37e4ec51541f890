/** The model families by name. It imports none, so that a family made of others can look them up. */
import { InputError } from "../base/errors.js";
import type { ForecastRequest, ModelFamily, Predictor, StoredModel } from "./model.js";

const FAMILIES = new Map<string, ModelFamily>();
const PREDICTORS = new Map<string, Predictor>();

/** Call it before the job schemas load, since they list the names. */
export function registerFamily(family: ModelFamily): void {
  if (FAMILIES.has(family.name)) throw new Error(`two model families are named ${family.name}`);
  FAMILIES.set(family.name, family);
  for (const [stored, predictor] of Object.entries(family.predictors)) PREDICTORS.set(stored, predictor);
}

export function allFamilies(): ModelFamily[] {
  return [...FAMILIES.values()];
}

export function familyNamed(name: string): ModelFamily {
  return FAMILIES.get(name) ?? refuse(name);
}

export function predictorOf({ family }: StoredModel): Predictor {
  return PREDICTORS.get(family) ?? refuse(family);
}

export function responsesOf(model: StoredModel, request: ForecastRequest): Float64Array {
  return predictorOf(model).responses?.(model, request) ?? new Float64Array(request.horizon).fill(1, 0, 1);
}

function refuse(name: string): never {
  throw new InputError(`this release of Longcast has no model family ${JSON.stringify(name)}`);
}
