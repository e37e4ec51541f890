/** The layers around a stored model. */
import type { Forecast, ForecastRequest, Observations } from "../model.js";
import { type Bounds, boundsLayer } from "./bounds.js";
import { type Events, eventsLayer } from "./events.js";
import { type Exclusion, exclusionLayer } from "./exclusion.js";
import type { Layer } from "./layer.js";
import { type Launch, launchLayer } from "./life.js";
import { type LocalClock, localClockLayer } from "./local-clock.js";
import { type Shocks, shocksLayer } from "./shocks.js";
import { type Support, supportLayer } from "./support.js";

/** Plain JSON. */
export interface Adjustments {
  readonly bounds?: Bounds;
  readonly exclusion?: Exclusion;
  readonly localClock?: LocalClock;
  readonly support?: Support;
  readonly launch?: Launch;
  readonly events?: Events;
  readonly shocks?: Shocks;
}

/** Outermost first, as prepare.ts applies them. */
const LAYERS: { readonly [Name in keyof Adjustments]-?: Layer<NonNullable<Adjustments[Name]>> } = {
  bounds: boundsLayer,
  exclusion: exclusionLayer,
  localClock: localClockLayer,
  support: supportLayer,
  launch: launchLayer,
  events: eventsLayer,
  shocks: shocksLayer,
};

function layersOf(adjustments: Adjustments): [keyof Adjustments, Layer<unknown>][] {
  return (Object.entries(LAYERS) as [keyof Adjustments, Layer<unknown>][]).filter(
    ([name]) => adjustments[name] !== undefined,
  );
}

type Forecaster = (request: ForecastRequest) => Forecast;

export function throughLayers(adjustments: Adjustments, model: Forecaster): Forecaster {
  return layersOf(adjustments).reduceRight<Forecaster>(
    (inner, [name, layer]) =>
      (request) =>
        layer.forecast(adjustments[name], request, inner),
    model,
  );
}

/** The layers after new points, and those points as the model is to see them. NaN is a gap. */
export function appendToLayers(adjustments: Adjustments, observations: Observations): [Adjustments, Observations] {
  const moved: Record<string, unknown> = { ...adjustments };
  let points = observations;
  for (const [name, layer] of layersOf(adjustments)) [moved[name], points] = layer.append(adjustments[name], points);
  return [moved, points];
}
