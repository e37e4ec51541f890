/** The candidate that a mistyped word most likely meant, if any is close. */
export function closest(word: string, candidates: readonly string[]): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let limit = Math.min(3, Math.floor(typed.length / 3) + 1);
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - typed.length) > limit) continue;
    const edits = editDistance(typed, candidate.toLowerCase());
    if (edits <= limit) [best, limit] = [candidate, edits - 1];
  }
  return best ?? candidates.find((candidate) => typed.length >= 3 && candidate.startsWith(typed));
}

const NEAREST = 3;

/** The few candidates that have a spelling nearest to a word, however far that is. */
export function nearest<Candidate>(
  word: string,
  candidates: readonly Candidate[],
  spellingsOf: (candidate: Candidate) => readonly string[],
): Candidate[] {
  const typed = word.toLowerCase();
  const edits = (spelling: string): number =>
    typed.length >= 3 && spelling.startsWith(typed) ? 0.5 : editDistance(typed, spelling);
  return candidates
    .map((candidate) => ({
      candidate,
      edits: Math.min(...spellingsOf(candidate).map((one) => edits(one.toLowerCase()))),
    }))
    .sort((a, b) => a.edits - b.edits)
    .slice(0, NEAREST)
    .map(({ candidate }) => candidate);
}

/** Levenshtein's distance, a row at a time. */
function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    above = row;
  }
  return above[b.length];
}
