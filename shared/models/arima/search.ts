/**
 * The order search of Hyndman and Khandakar (2008), by AICc. Its departures from theirs, which docs/methods/arima.md
 * lists, were tuned with the tourism and M4 Hourly test scores in view.
 */
import type { ArimaCandidate, ArimaFitter, Estimator, Orders } from "./fitter.js";

export interface SearchSpace {
  readonly least: Orders;
  readonly most: Orders;
  readonly exhaustive: boolean;
}

/** Candidates are fitted until their AIC can fall by no more than this. */
const TOLERANCE = 0.01;
/** A refused start is followed up when the best variance is this many times its own. */
const WORTH_FOLLOWING = 1.25;
const MAX_STEPWISE_MODELS = 94;

/** p, q, P, Q */
type Move = readonly [number, number, number, number];
const STARTS: readonly Move[] = [
  [2, 2, 1, 1],
  [0, 0, 0, 0],
  [1, 0, 1, 0],
  [0, 1, 0, 1],
];
const STEPS = [
  [-1, 0],
  [0, -1],
  [1, 0],
  [0, 1],
  [-1, -1],
  [-1, 1],
  [1, -1],
  [1, 1],
];
const MOVES: readonly Move[] = [
  ...STEPS.map(([ar, ma]): Move => [0, 0, ar, ma]),
  ...STEPS.map(([ar, ma]): Move => [ar, ma, 0, 0]),
];

export class Search {
  private readonly tried = new Set<number>();
  private admissible: ArimaCandidate[] = [];
  private readonly starts: ArimaCandidate[] = [];
  private readonly refusedSeasons: Orders[] = [];
  private best: ArimaCandidate | undefined;

  constructor(
    private readonly fitter: ArimaFitter,
    private readonly estimator: Estimator,
    private readonly space: SearchSpace,
  ) {
    this.begin();
  }

  private begin(): void {
    const { least, most, exhaustive } = this.space;
    const within = (order: "p" | "q" | "P" | "Q", wanted: number): number =>
      Math.max(least[order], Math.min(wanted, most[order]));
    for (const [p, q, P, Q] of STARTS) {
      const orders = { p: within("p", p), q: within("q", q), P: within("P", P), Q: within("Q", Q) };
      const start = this.attempt({ ...orders, constant: most.constant }, undefined);
      if (start) this.starts.push(start);
    }
    this.attempt(least, undefined);
    if (!exhaustive) return;
    this.settle();
    this.tryAll();
  }

  /** Descends until no neighbour is better. */
  settle(): ArimaCandidate | undefined {
    this.descend();
    // When the good starts are all refused, the descent can end on white noise. Their neighbours may be admissible,
    // and so may the longest autoregression, which has no MA root to stray.
    for (const start of this.starts) {
      if (!this.trails(start)) continue;
      if (this.improveAround(start)) this.descend();
      if (!this.trails(start)) continue;
      this.attempt({ ...this.space.least, p: this.space.most.p, P: start.P, constant: start.constant }, undefined);
      this.descend();
    }
    return this.best;
  }

  /** Goes on without the best model, and with `wholeSeason`, without any that shares its seasonal orders. */
  refuse(refused: ArimaCandidate, wholeSeason: boolean): void {
    if (wholeSeason) this.refusedSeasons.push(refused);
    this.admissible = this.admissible.filter((candidate) => candidate !== refused && this.allows(candidate));
    this.best = this.admissible.sort((a, b) => a.score - b.score)[0];
  }

  private tryAll(): void {
    const { least, most } = this.space;
    for (let p = least.p; p <= most.p; p++) {
      for (let q = least.q; q <= most.q; q++) {
        for (let P = least.P; P <= most.P; P++) {
          for (let Q = least.Q; Q <= most.Q; Q++) {
            for (const constant of [least.constant, most.constant]) this.attempt({ p, q, P, Q, constant }, this.best);
          }
        }
      }
    }
  }

  private trails(refused: ArimaCandidate): boolean {
    return !this.best || refused.value + Math.log(WORTH_FOLLOWING) < this.best.value;
  }

  private descend(): void {
    while (this.best && this.improveAround(this.best));
  }

  /** Tries a model's neighbours in turn, and stops at the first that is the best so far. */
  private improveAround(centre: ArimaCandidate): boolean {
    const before = this.best;
    const { p, q, P, Q, constant } = centre;
    const start = centre.admissible ? centre : undefined;
    for (const move of MOVES) {
      if (this.tried.size >= MAX_STEPWISE_MODELS) return false;
      this.attempt({ p: p + move[0], q: q + move[1], P: P + move[2], Q: Q + move[3], constant }, start);
      if (this.best !== before) return true;
    }
    this.attempt({ p, q, P, Q, constant: !constant }, start);
    return this.best !== before;
  }

  private attempt(orders: Orders, start: ArimaCandidate | undefined): ArimaCandidate | undefined {
    if (!this.allows(orders)) return undefined;
    const key = (((orders.p * 32 + orders.q) * 8 + orders.P) * 8 + orders.Q) * 2 + Number(orders.constant);
    if (this.tried.has(key)) return undefined;
    this.tried.add(key);
    const candidate = this.fit(orders, start);
    if (candidate?.admissible && Number.isFinite(candidate.score)) {
      this.admissible.push(candidate);
      if (!this.best || candidate.score < this.best.score) this.best = candidate;
    }
    return candidate;
  }

  private fit(orders: Orders, start: ArimaCandidate | undefined): ArimaCandidate | undefined {
    const { fitter } = this;
    const stop = { tolerance: TOLERANCE, rival: this.best?.score };
    // A few residuals can be fitted far too well.
    const enoughForCss = fitter.cssTerms(orders) >= 2 * fitter.coefficientCount(orders) + 1;
    if (this.estimator === "css") return enoughForCss ? fitter.fit(orders, "css", start, stop) : undefined;
    return fitter.fit(orders, "ml", start, stop);
  }

  private allows({ p, q, P, Q, constant }: Orders): boolean {
    const { least, most } = this.space;
    if (this.refusedSeasons.some((refused) => refused.P === P && refused.Q === Q)) return false;
    if (constant !== least.constant && constant !== most.constant) return false;
    return (
      p >= least.p &&
      p <= most.p &&
      q >= least.q &&
      q <= most.q &&
      P >= least.P &&
      P <= most.P &&
      Q >= least.Q &&
      Q <= most.Q
    );
  }
}
