/** The order search of Hyndman and Khandakar (2008), by AICc. */
import type { Candidate, Estimator, Fitter, Orders } from "./fitter.js";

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

/** Every admissible model that was tried, best first. */
export function searchOrders(fitter: Fitter, estimator: Estimator, space: SearchSpace): Candidate[] {
  const search = new Search(fitter, estimator, space);
  if (space.exhaustive) search.tryAll();
  else search.stepwise();
  return search.admissible.sort((a, b) => a.score - b.score);
}

class Search {
  readonly admissible: Candidate[] = [];
  private readonly tried = new Set<number>();
  private best: Candidate | undefined;

  constructor(
    private readonly fitter: Fitter,
    private readonly estimator: Estimator,
    private readonly space: SearchSpace,
  ) {}

  stepwise(): void {
    const { least, most } = this.space;
    const within = (order: "p" | "q" | "P" | "Q", wanted: number): number =>
      Math.max(least[order], Math.min(wanted, most[order]));
    const starts = STARTS.map(([p, q, P, Q]) =>
      this.attempt(
        { p: within("p", p), q: within("q", q), P: within("P", P), Q: within("Q", Q), constant: most.constant },
        undefined,
      ),
    );
    this.attempt(least, undefined);
    this.descend();
    // When the good starts are all refused, the descent can end on white noise. Their neighbours may be admissible.
    for (const start of starts) {
      if (
        !start ||
        start.admissible ||
        start.value + Math.log(WORTH_FOLLOWING) > (this.best?.value ?? Number.POSITIVE_INFINITY)
      )
        continue;
      if (this.improveAround(start)) this.descend();
    }
  }

  tryAll(): void {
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

  private descend(): void {
    while (this.best && this.improveAround(this.best));
  }

  /** Tries a model's neighbours in turn, and stops at the first that is the best so far. */
  private improveAround(centre: Candidate): boolean {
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

  private attempt(orders: Orders, start: Candidate | undefined): Candidate | undefined {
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

  private fit(orders: Orders, start: Candidate | undefined): Candidate | undefined {
    const { fitter } = this;
    const effort = { tolerance: TOLERANCE, rival: this.best?.score ?? Number.POSITIVE_INFINITY };
    // A few residuals can be fitted far too well.
    const enoughForCss = fitter.cssTerms(orders) >= 2 * fitter.coefficientCount(orders) + 1;
    if (this.estimator === "css") return enoughForCss ? fitter.fit(orders, "css", start, effort) : undefined;
    // The sum of squares is ten times cheaper to minimise, and its minimum is near the likelihood's.
    const rough = enoughForCss
      ? fitter.fit(orders, "css", start, { tolerance: 0.1, rival: Number.POSITIVE_INFINITY })
      : undefined;
    return fitter.fit(orders, "ml", rough?.admissible ? rough : start, effort);
  }

  private allows({ p, q, P, Q, constant }: Orders): boolean {
    const { least, most } = this.space;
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
