/**
 * A strength that the top matches are sure to reach. Take `top` stretches so far apart that no match can overlap two of
 * them. Each is either kept, or hidden by a better match that hides none of the others. So `top` matches are kept that
 * are at least as strong as the weakest of them, and nothing weaker need be found.
 */
import type { JoinRules } from "./problem.js";

/** Each stretch is compared with all the witnesses, which a longer list does not repay. */
const LARGEST_TOP = 1000;

interface Witness {
  readonly aStart: number;
  readonly bStart: number;
  readonly strength: number;
}

export class ProvenFloor {
  private witnesses: Witness[] = [];
  /** Between starts, in either series. Infinite where lengths have no limit, and then one witness is all there can be. */
  private readonly apart: number;

  constructor(
    { maxLength = Number.POSITIVE_INFINITY }: JoinRules,
    private readonly top: number,
    public floor = 0,
  ) {
    this.apart = 2 * maxLength;
  }

  /** Takes the best match of a stretch. */
  add(aStart: number, bStart: number, score: number): void {
    const strength = Math.abs(score);
    if (strength <= this.floor || this.top > LARGEST_TOP) return;
    const isNear = (other: Witness): boolean =>
      Math.abs(other.aStart - aStart) < this.apart && Math.abs(other.bStart - bStart) < this.apart;
    if (this.witnesses.some((other) => other.strength >= strength && isNear(other))) return;
    const all = [...this.witnesses.filter((other) => !isNear(other)), { aStart, bStart, strength }];
    this.witnesses = all.sort((a, b) => b.strength - a.strength).slice(0, this.top);
    this.floor = Math.max(this.floor, this.witnesses[this.top - 1]?.strength ?? 0);
  }
}
