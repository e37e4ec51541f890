/** Numbers such as -999 that probably stand for "no reading". They are named, and never removed unasked. */
import { isQuantity } from "../base/categories.js";
import type { Notice } from "../base/notices.js";
import { counted, quoted } from "../base/wording.js";
import { rangeOf } from "../numeric/summaries.js";

/** -999, 9999.9, -99.99, the limits of 16 bits, and the huge fill values of climate files. */
const CERTAIN_CODE = /^(-?(?=(\.?9){3})9+(\.9+)?|-(7777|8888|32768)|32767|65535|-?10{20}|-?(1|9\.9\d*)e\+\d+)$/;
/** These could be readings too. */
const POSSIBLE_CODE = /^-(1|9|99|[1-9]00+)$/;
const FEWEST_POSSIBLE = 3;

/** Most columns are cleared by their range alone, which costs far less than counting the extremes. */
export function codeNotices(values: Float64Array, covariate?: string): Notice[] {
  const { low, high } = rangeOf(values);
  const isClear = isQuantity(high) && low >= 0 && !CERTAIN_CODE.test(shown(high));
  return isClear ? [] : new Extremes().add(values).notices(covariate);
}

/** The two least and the two greatest values of a column. */
export class Extremes {
  private low = Infinity;
  private nextLow = Infinity;
  private lows = 0;
  private high = -Infinity;
  private nextHigh = -Infinity;
  private highs = 0;

  add(values: Float64Array): this {
    let { low, nextLow, lows, high, nextHigh, highs } = this;
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (!isQuantity(value)) continue;
      if (value < low) {
        nextLow = low;
        low = value;
        lows = 1;
      } else if (value === low) lows++;
      else if (value < nextLow) nextLow = value;
      if (value > high) {
        nextHigh = high;
        high = value;
        highs = 1;
      } else if (value === high) highs++;
      else if (value > nextHigh) nextHigh = value;
    }
    return Object.assign(this, { low, nextLow, lows, high, nextHigh, highs });
  }

  /** A code is the least or the greatest value, and far from all the others. */
  notices(covariate?: string): Notice[] {
    const { low, nextLow, lows, high, nextHigh, highs } = this;
    if (!(nextLow < high)) return [];
    const isApart = nextLow - low > high - nextLow || (low <= -99 && nextLow >= 0);
    const isLow =
      low < 0 &&
      nextLow > low / 2 &&
      (CERTAIN_CODE.test(shown(low)) || (lows >= FEWEST_POSSIBLE && isApart && POSSIBLE_CODE.test(shown(low))));
    const isHigh = nextHigh < high / 2 && (highs > 1 || high >= 9999) && CERTAIN_CODE.test(shown(high));
    if (!isLow && !isHigh) return [];
    const [code, count] = isLow ? [shown(low), lows] : [shown(high), highs];
    const where = covariate === undefined ? "" : ` in covariate ${quoted(covariate)}`;
    const message = `${code} comes ${counted(count, "time")}${where}, far from all other values. If it means no reading, add --missing ${code}`;
    return [{ code: "likely-missing-code", message }];
  }
}

/** As it was written, before any rounding to 32 bits. */
function shown(value: number): string {
  const short = Number(value.toPrecision(7));
  return String(Math.fround(short) === value ? short : value);
}
