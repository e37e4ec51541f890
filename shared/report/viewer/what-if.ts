/** The form that changes a covariate's plan. It outlasts the charts, so that it keeps what was typed and the focus. */
import { button, element } from "../page/dom.js";
import { formatFigure } from "../text.js";
import { MAX_CHANGES, type PlanChange, type PlanView } from "../viewer-api.js";
import { choice, labelled, showProblem } from "./controls.js";

/** `show` draws the forecast under some changes, and returns their plan. */
export function whatIfForm(
  first: PlanView,
  show: (changes: readonly PlanChange[]) => Promise<PlanView | undefined>,
): HTMLElement {
  const { times } = first;
  let [plan, changes] = [first, [] as readonly PlanChange[]];
  const name = choice(
    "name",
    plan.covariates.map((covariate) => covariate.name),
  );
  const [from, to] = [choice("from", times), choice("to", times, times.length - 1)];
  const by = choice("by", ["set to", "change by %"]);
  const value = Object.assign(document.createElement("input"), { name: "value", required: true, autocomplete: "off" });
  const [result, made, problem] = [element("p", "result"), element("ul", ""), element("p", "problem")];
  result.setAttribute("aria-live", "polite");
  problem.setAttribute("role", "alert");

  const describe = (): void => {
    const [low, high] = plan.covariates[name.selectedIndex].range?.map((end) => formatFigure(end)) ?? [];
    value.placeholder = low === undefined ? "text" : `now ${low === high ? low : `${low} to ${high}`}`;
    result.textContent = totalOf(plan, changes.length > 0);
    made.replaceChildren(...changes.map((change) => element("li", "", wordsOf(change, times))));
  };
  const attempt = async (next: readonly PlanChange[]): Promise<void> => {
    try {
      if (next.length > MAX_CHANGES) throw new Error(`the limit is ${MAX_CHANGES} changes; reset them first`);
      const shown = await show(next);
      if (shown) [plan, changes] = [shown, next];
      showProblem(undefined, problem);
      describe();
    } catch (error) {
      showProblem(error, problem);
    }
  };

  const form = element(
    "form",
    "",
    labelled("Covariate", name),
    labelled("From", from),
    labelled("To", to),
    labelled("How", by),
    labelled("Value", value),
    element("button", "", "Apply"),
    Object.assign(
      button("Reset", "Reset", () => attempt([])),
      { type: "button" },
    ),
  );
  name.addEventListener("change", describe);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const span = { name: plan.covariates[name.selectedIndex].name, from: from.selectedIndex, to: to.selectedIndex };
    void attempt([...changes, { ...span, by: by.selectedIndex === 0 ? "value" : "percent", value: value.value }]);
  });
  describe();
  return element("div", "what-if", element("h2", "", "What if"), form, problem, result, made);
}

function totalOf({ planned, changed }: PlanView, isChanged: boolean): string {
  if (!isChanged) return `As planned, the forecast totals ${formatFigure(planned)}.`;
  const share = planned > 0 ? ` (${changed < planned ? "" : "+"}${(100 * (changed / planned - 1)).toFixed(1)}%)` : "";
  return `The forecast totals ${formatFigure(changed)}${share}, against ${formatFigure(planned)} as planned.`;
}

function wordsOf({ name, from, to, by, value }: PlanChange, times: readonly string[]): string {
  const when = from === to ? `at ${times[from]}` : `from ${times[from]} to ${times[to]}`;
  return `${name} ${by === "value" ? `set to ${value}` : `changed by ${value}%`} ${when}`;
}
