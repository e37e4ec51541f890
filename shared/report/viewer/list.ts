/** The list: a search box, sortable columns and pages. */
import { button, element } from "../page/dom.js";
import { formatCount, formatFigure } from "../text.js";
import { type Cell, type Link, type ListPage, type ListQuery, PAGE_ROWS, type RunOverview } from "../viewer-api.js";
import { byId, downloadLink, rowLink, showProblem } from "./controls.js";
import { addressOf, latestOf } from "./requests.js";

export class ListView {
  private query: ListQuery = {};
  private page: ListPage = { count: 0, rows: [] };
  private readonly ask = latestOf<ListPage>("list");
  private readonly search = byId<HTMLInputElement>("search");
  private readonly headings: HTMLElement[];
  private readonly arrows: HTMLButtonElement[];

  constructor(private readonly run: RunOverview) {
    this.headings = run.columns.map(({ label, isNumber }, sort) => {
      const turn = (): boolean => (this.query.sort === sort ? !this.query.descending : isNumber);
      return element(
        "th",
        isNumber ? "n" : "",
        button(label, `Sort by ${label}`, () => this.change({ sort, descending: turn() })),
      );
    });
    byId("columns").append(...this.headings);
    const turnPage = (pages: number) => () => this.change({ offset: (this.query.offset ?? 0) + pages * PAGE_ROWS });
    this.arrows = [
      button("‹", "Previous page", turnPage(-1)),
      button("›", "Next page", turnPage(1)),
    ] as HTMLButtonElement[];
    byId("pages").append(
      ...this.arrows,
      downloadLink("Download list", `${run.subject}.csv`, () => addressOf("list.csv", this.query)),
    );
    byId("note").textContent = run.note ?? "";
    this.search.placeholder = `Search ${run.subject} ( / )`;
    this.search.hidden = run.columns.every(({ isNumber }) => isNumber);
    this.search.addEventListener("input", () => this.change({ search: this.search.value }));
    byId("rows").addEventListener("click", ({ target }) => {
      if (!(target instanceof HTMLAnchorElement)) (target as HTMLElement).closest("tr")?.querySelector("a")?.click();
    });
    document.addEventListener("keydown", (event) => this.onKey(event));
  }

  get firstRow(): number | undefined {
    return this.page.rows[0]?.row;
  }

  async change(changes: ListQuery): Promise<void> {
    this.query = { ...this.query, offset: 0, ...changes };
    try {
      const page = await this.ask(this.query);
      if (page) this.draw(page);
    } catch (error) {
      showProblem(error);
    }
  }

  showParts({ row, id }: Link): void {
    const scope = byId("scope");
    const clear = (): void => {
      scope.replaceChildren();
      this.search.focus();
      void this.change({ under: undefined });
    };
    scope.replaceChildren(element("span", "", "The parts of ", element("b", "", id)), button("×", "List all", clear));
    this.search.value = "";
    this.search.focus();
    void this.change({ under: row, search: "" });
  }

  /** Marks the row that the address names. */
  mark(): void {
    for (const link of this.links()) link.setAttribute("aria-current", String(link.hash === location.hash));
  }

  private links(): HTMLAnchorElement[] {
    return [...byId("rows").querySelectorAll("a")];
  }

  private draw(page: ListPage): void {
    this.page = page;
    const { offset = 0, sort, descending } = this.query;
    const textOf = (cell: Cell): string => (typeof cell === "number" ? formatFigure(cell) : (cell ?? ""));
    const rows = page.rows.map(({ row, cells }) =>
      element(
        "tr",
        "",
        ...cells.map((cell, at) => {
          const content = at === 0 ? rowLink(row, textOf(cell) || "(no name)") : textOf(cell);
          return element("td", this.run.columns[at].isNumber ? "n" : "", content);
        }),
      ),
    );
    byId("rows").replaceChildren(...rows);
    byId("rows").closest(".scroll")?.scrollTo({ top: 0 });
    for (const [at, heading] of this.headings.entries())
      heading.setAttribute("aria-sort", at !== sort ? "none" : descending ? "descending" : "ascending");
    const [first, last, count] = [offset + 1, offset + rows.length, page.count].map(formatCount);
    byId("place").textContent = page.count > 0 ? `${first} to ${last} of ${count}` : `No ${this.run.subject} found`;
    this.arrows[0].disabled = offset === 0;
    this.arrows[1].disabled = offset + PAGE_ROWS >= page.count;
    this.mark();
  }

  /** "/" searches. From the search box or a row, the arrows show the next row or the one before. */
  private onKey(event: KeyboardEvent): void {
    const { key, target } = event;
    const links = this.links();
    const at = links.indexOf(target as HTMLAnchorElement);
    const isListed = at >= 0 || target === this.search;
    const step = key === "ArrowDown" || (key === "Enter" && at < 0) ? 1 : key === "ArrowUp" ? -1 : 0;
    const isSearch = key === "/" && !(target instanceof HTMLInputElement);
    if (!isSearch && !(isListed && step)) return;
    event.preventDefault();
    const next = isSearch || at + step < 0 ? this.search : links[at + step];
    next?.focus();
    if (next !== this.search) next?.click();
  }
}
