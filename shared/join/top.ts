import { type Match, MatchList } from "./matches.js";

/** The best `capacity` of the matches added, in bounded memory. */
export class Shortlist {
  /** A match with a smaller score cannot get in. */
  floor = 0;
  private matches = new MatchList();

  constructor(private readonly capacity: number) {}

  add(aStart: number, bStart: number, length: number, score: number): void {
    this.matches.add(aStart, bStart, length, score);
    this.trim();
  }

  addAll(matches: MatchList): void {
    this.matches.addAll(matches);
    this.trim();
  }

  /** Best first. */
  list(): MatchList {
    return this.matches.best(this.capacity);
  }

  private trim(): void {
    if (this.matches.count < 2 * this.capacity) return;
    this.matches = this.list();
    this.floor = this.matches.strength(this.capacity - 1);
  }
}

/** Kept matches are filed under each block of A that they touch, so that a check reads only its neighbours. */
const BLOCK_SHIFT = 9;

/** Matches of which none overlaps a better one in both series. */
export class DistinctMatches {
  readonly kept: Match[] = [];
  private readonly byBlock = new Map<number, Match[]>();

  constructor(kept: Iterable<Match> = []) {
    for (const match of kept) this.keep(match);
  }

  overlaps(aStart: number, bStart: number, length: number): boolean {
    const meets = (start: number, other: number, otherLength: number): boolean =>
      start < other + otherLength && other < start + length;
    for (let block = aStart >> BLOCK_SHIFT; block <= (aStart + length - 1) >> BLOCK_SHIFT; block++) {
      for (const other of this.byBlock.get(block) ?? []) {
        if (meets(aStart, other.aStart, other.length) && meets(bStart, other.bStart, other.length)) return true;
      }
    }
    return false;
  }

  /** Goes down matches that are in order, best first, until `limit` are kept. */
  takeFrom(matches: Iterable<Match>, limit: number): this {
    for (const match of matches) {
      if (this.kept.length >= limit) break;
      if (!this.overlaps(match.aStart, match.bStart, match.length)) this.keep(match);
    }
    return this;
  }

  private keep(match: Match): void {
    this.kept.push(match);
    for (let block = match.aStart >> BLOCK_SHIFT; block <= (match.aStart + match.length - 1) >> BLOCK_SHIFT; block++) {
      const neighbours = this.byBlock.get(block) ?? [];
      this.byBlock.set(block, neighbours);
      neighbours.push(match);
    }
  }
}

/**
 * One pass of the search for the top matches. It shortlists the best stretches that overlap none of those already
 * kept. Nearly always the first shortlist is long enough; if not, another pass follows.
 */
export interface TopPass {
  readonly kept: readonly Match[];
  readonly capacity: number;
  readonly top: number;
  /** See floor.ts. */
  readonly floor: number;
}

const LARGEST_SHORTLIST = 1 << 20;

export function firstPass(top: number, floor = 0): TopPass {
  return { kept: [], top, floor, capacity: Math.min(LARGEST_SHORTLIST, 4096 + 256 * top) };
}

/** What is kept after a pass, and whether that is final. `shortlist` is the pass's, over all lags. */
export function finishPass(pass: TopPass, shortlist: MatchList): TopPass & { done: boolean } {
  const { top } = pass;
  const { kept } = new DistinctMatches(pass.kept).takeFrom(shortlist, top);
  const done = kept.length >= top || shortlist.count < pass.capacity;
  return { ...pass, kept, done, capacity: Math.min(LARGEST_SHORTLIST, 8 * pass.capacity) };
}
