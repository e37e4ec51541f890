/** Forecasts a dropped CSV file in the browser. `npm run build` makes it one page, dist/browser-example.html. */
import { type ForecastResult, forecast } from "longcast/core";
import Papa from "papaparse";
import uPlot from "uplot";

type Row = Record<string, string | undefined>;
type Fields = Record<"file" | "horizon", HTMLInputElement> & Record<"column" | "series", HTMLSelectElement>;

const form = document.forms[0];
const fields = form.elements as unknown as Fields;
const status = document.querySelector("[role=status]") as HTMLElement;
const frame = document.getElementById("plot") as HTMLElement;
let table: { rows: Row[]; time?: string; id?: string } = { rows: [] };
let plot: uPlot | undefined;

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  void read(event.dataTransfer?.files[0]);
});
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", ({ target }) => (target === fields.file ? read(fields.file.files?.[0]) : update()));

async function read(file?: File): Promise<void> {
  if (!file) return;
  const { data: rows, meta } = Papa.parse<Row>(await file.text(), { header: true, skipEmptyLines: "greedy" });
  const names = meta.fields ?? [];
  const time = names.find((name) => /^\d{4}-\d\d/.test(rows[0]?.[name] ?? ""));
  const others = names.filter((name) => name !== time);
  const isNumeric = (name: string): boolean => Number.isFinite(Number(rows.find((row) => row[name])?.[name]));
  const id = others.find((name) => name === "unique_id") ?? (time && others.find((name) => !isNumeric(name)));
  table = { rows, time, id };
  offer(
    fields.column,
    others.filter((name) => name !== id && isNumeric(name)).sort((a, b) => Number(b === "y") - Number(a === "y")),
  );
  offer(fields.series, id ? [...new Set(rows.map((row) => row[id] ?? ""))] : []);
  update();
}

function offer(select: HTMLSelectElement, names: readonly string[]): void {
  select.replaceChildren();
  for (const name of names) select.append(new Option(name, name));
}

function update(): void {
  plot?.destroy();
  plot = undefined;
  const { time, id } = table;
  const rows = table.rows.filter((row) => !id || row[id] === fields.series.value);
  const values = rows.map((row) => (row[fields.column.value]?.trim() ? Number(row[fields.column.value]) : null));
  const times = time ? rows.map((row) => row[time] ?? "") : undefined;
  try {
    if (fields.column.length === 0) throw new Error("the file has no column of numbers");
    const result = forecast({ values, times }, { horizon: fields.horizon.valueAsNumber, level: [80] });
    status.textContent = [`Model: ${result.model.model}`, ...result.warnings.map(({ message }) => message)].join("\n");
    plot = draw(values, times, result);
  } catch (error) {
    status.textContent = `Cannot forecast: ${(error as Error).message}`;
  }
}

function draw(values: (number | null)[], times: string[] | undefined, { ds, mean, intervals }: ForecastResult): uPlot {
  const secondsOf = (text: string): number =>
    Date.parse(/:\d\d$/.test(text) && !/[+-]\d\d:\d\d$/.test(text) ? `${text}Z` : text) / 1000;
  const past = values.map((y, at) => ({ x: times ? secondsOf(times[at]) : at + 1, y })).sort((a, b) => a.x - b.x);
  const x = [...past.map((point) => point.x), ...ds.map((text) => (times ? secondsOf(text) : Number(text)))];
  const ahead = [mean, intervals[0].lower, intervals[0].upper].map((own) => [...past.map(() => null), ...own]);
  const series = [
    {},
    { label: "History", stroke: "#3d4659" },
    { label: "Forecast", stroke: "#2457e6", width: 2 },
    { label: "80% from", width: 0 },
    { label: "to", width: 0 },
  ];
  return new uPlot(
    {
      width: frame.clientWidth,
      height: 380,
      scales: { x: { time: times !== undefined } },
      tzDate: (seconds) => uPlot.tzDate(new Date(1000 * seconds), "Etc/UTC"),
      series: series.map((line) => ({ ...line, points: { show: false } })),
      bands: [{ series: [4, 3], fill: "#2457e62b" }],
    },
    [x, [...past.map(({ y }) => y), ...ds.map(() => null)], ...ahead],
    frame,
  );
}
