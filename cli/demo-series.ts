import { seededRandom } from "../shared/base/random.js";

const FIRST_YEAR = 2011;
const YEARS = 14;
const DAY_MS = 86_400_000;
const YEAR_DAYS = 365.2425;

/** Made-up hourly electricity load as CSV, the same on every call: daily, weekly and yearly cycles, growth and weather. */
export function demoSeries(): string {
  const random = seededRandom(14);
  const start = Date.UTC(FIRST_YEAR, 0, 1);
  const days = (Date.UTC(FIRST_YEAR + YEARS, 0, 1) - start) / DAY_MS;
  const hours = Array.from({ length: 24 }, (_, hour) => ({
    text: ` ${String(hour).padStart(2, "0")}:00,`,
    ...dayShape(hour),
  }));
  const lines = ["time,load"];
  let front = 0;
  let weather = 0;
  for (let day = 0; day < days; day++) {
    const date = new Date(start + day * DAY_MS);
    const dateText = date.toISOString().slice(0, 10);
    const winter = Math.cos((2 * Math.PI * (day - 15)) / YEAR_DAYS);
    // Heating and cooling both raise the load, so it peaks twice a year.
    const level = 2600 * (1 + (0.012 * day) / YEAR_DAYS) * (1 + 0.03 * winter + 0.16 * winter * winter);
    const activity = [0.45, 1, 1, 1, 1, 0.95, 0.6][date.getUTCDay()];
    for (const { text, work, evening } of hours) {
      front = 0.985 * front + 0.004 * random.normal();
      weather = 0.7 * weather + 0.3 * front + 0.002 * random.normal();
      const load = level * (1 + 0.3 * activity * work + (0.2 + 0.07 * winter) * evening + weather);
      lines.push(dateText + text + Math.round(load));
    }
  }
  return `${lines.join("\n")}\n`;
}

function dayShape(hour: number): { work: number; evening: number } {
  const bump = (peak: number, width: number): number => Math.exp(-(((hour - peak) / width) ** 2));
  return { work: 0.8 * bump(9, 3) + 0.75 * bump(15, 4.5), evening: bump(19.5, 3) + bump(-4.5, 3) };
}
