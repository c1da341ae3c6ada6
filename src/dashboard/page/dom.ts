/** Text only ever enters the page as text nodes, so no client's or file's words can become markup. */

export type Tone = "" | "good" | "warn" | "error";

export interface Row {
  readonly name: string;
  readonly cells: readonly string[];
  readonly tone?: Tone;
}

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as Found;
}

export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** Leaves unchanged text alone, so that it can be selected and costs no layout. */
export function setText(element: HTMLElement, text: string, tone?: Tone): void {
  if (element.textContent !== text) element.textContent = text;
  if (tone !== undefined && element.className !== tone) element.className = tone;
}

/** Hidden while it has no text. */
export function setBanner(id: string, text: string): void {
  setText(byId(id), text);
  byId(id).hidden = text === "";
}

export function fillTable(id: string, rows: readonly Row[]): void {
  const table = byId<HTMLTableElement>(id);
  while (table.rows.length > rows.length) table.deleteRow(-1);
  for (const [i, { name, cells, tone = "" }] of rows.entries()) {
    const row = table.rows[i] ?? table.insertRow();
    if (row.cells.length !== 1 + cells.length) {
      row.replaceChildren(create("th", ""), ...cells.map(() => create("td", "")));
    }
    setText(row.cells[0], name);
    for (const [j, cell] of cells.entries()) setText(row.cells[1 + j], cell, tone);
  }
}

/** One of the style sheet's colours, for a canvas. */
export function color(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

const formats = [0, 1, 2, 3].map(
  (digits) =>
    new Intl.NumberFormat("en", {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      signDisplay: "negative",
    }),
);

export function figure(value: number | null | undefined, digits = 0): string {
  return typeof value === "number" ? formats[digits].format(value).replace("-", "−") : "–";
}
