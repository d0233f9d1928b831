// The explorer of one derivation. Only the rows in view exist in the page, and all text is set as text.
"use strict";

/**
 * @typedef {{rule: string, heading: ?string, erratum?: string, reason: ?string,
 *   premises: string[], conclusion: string, variables: string[]}} Rule
 * @typedef {[text: string, ground: number | string, number: number, values: number[], fails: number, isCut: number]} Item
 * @typedef {[item: number, depth: number, parent: number, isLink: number, repeats: number, start: number, end: number]} Row
 * @typedef {{name: string, text: string, blamed: ?[number, number]}} Source
 */

const ROW_HEIGHT = 22;
/** Browsers cap an element's height, so a longer list scrolls more than a pixel to the pixel. */
const TALLEST = 8e6;
const ROWS_AT_FIRST = 60;
const LONGEST_LINE = 160;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {{title: string, words: string, rules: Record<number, Rule>, terms: string[], items: Item[], rows: Row[], source: ?Source}} */
const { title, words, rules, terms, items, rows, source } = JSON.parse(byId("data").textContent ?? "");

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * The number of leading positions, out of `count`, of which `isBefore` holds.
 * @param {number} count
 * @param {(at: number) => boolean} isBefore
 */
function bisect(count, isBefore) {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A scrolling list that makes only the rows in view. */
class List {
  /**
   * @param {HTMLElement} box
   * @param {() => number} count
   * @param {(at: number, first: number, last: number) => HTMLElement} makeRow
   */
  constructor(box, count, makeRow) {
    this.box = box;
    this.count = count;
    this.makeRow = makeRow;
    this.sheet = box.appendChild(make("div", ""));
    box.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(box);
  }

  /** Sizes the sheet, and returns how many pixels of rows one pixel of scrolling moves. */
  fit() {
    const height = this.count() * ROW_HEIGHT;
    this.sheet.style.height = `${Math.min(height, TALLEST)}px`;
    return Math.max(1, (height - this.box.clientHeight) / (TALLEST - this.box.clientHeight));
  }

  draw() {
    const top = this.fit() * this.box.scrollTop;
    const first = Math.floor(top / ROW_HEIGHT);
    const last = Math.min(this.count(), Math.ceil((top + this.box.clientHeight) / ROW_HEIGHT));
    const made = [];
    for (let at = first; at < last; at++) {
      const row = this.makeRow(at, first, last);
      row.style.top = `${at * ROW_HEIGHT - top + this.box.scrollTop}px`;
      made.push(row);
    }
    this.sheet.replaceChildren(...made);
  }

  /** @param {number} at */
  reveal(at) {
    const scale = this.fit();
    const [top, height, y] = [this.box.scrollTop * scale, this.box.clientHeight, at * ROW_HEIGHT];
    if (y < top - ROW_HEIGHT || y > top + height + ROW_HEIGHT) this.box.scrollTop = (y - height / 3) / scale;
    else if (y < top) this.box.scrollTop = y / scale;
    else if (y + ROW_HEIGHT > top + height) this.box.scrollTop = (y + ROW_HEIGHT - height) / scale;
    this.draw();
  }
}

// The tree. A row's descendants follow it, up to `ends[row]`; `holders[row]` is the row that it hangs from.

const ends = new Int32Array(rows.length).fill(rows.length);
const holders = new Int32Array(rows.length);
const isOpen = new Uint8Array(rows.length);
/** @type {number[]} */
let visible = [];
let chosen = 0;
let query = "";

function measureTree() {
  /** @type {number[]} */
  const above = [];
  /** @type {number[]} */
  const perDepth = [];
  rows.forEach(([, depth], at) => {
    for (const done of above.splice(depth)) ends[done] = at;
    holders[at] = above.at(-1) ?? -1;
    above.push(at);
    perDepth[depth] = (perDepth[depth] ?? 0) + 1;
  });
  let [depth, shown] = [1, 1 + (perDepth[1] ?? 0)];
  while (depth + 1 < perDepth.length && (shown += perDepth[depth + 1]) <= ROWS_AT_FIRST) depth++;
  rows.forEach((row, at) => (isOpen[at] = Number(row[1] < depth)));
}

function listVisible() {
  visible = [];
  for (let at = 0; at < rows.length; at = isOpen[at] ? at + 1 : ends[at]) visible.push(at);
}

/** @param {number} at */
const hasPremises = (at) => ends[at] > at + 1;
/** @param {number} at */
const positionOf = (at) => bisect(visible.length, (i) => visible[i] < at);
/** @param {Item} item */
const labelOf = ([, ground]) => (typeof ground === "number" ? `(${rules[ground].rule})` : ground && `[${ground}]`);

/**
 * @param {string} text
 * @param {number} start
 * @param {number} end
 */
function marked(text, start, end) {
  if (start >= end || end <= 0 || start >= text.length) return [text];
  const from = Math.max(start, 0);
  return [text.slice(0, from), make("mark", "", text.slice(from, end)), text.slice(end)];
}

/** @param {string} text */
function withMatch(text) {
  const at = text.toLowerCase().indexOf(query);
  return at < 0 ? [text] : marked(text, at, at + query.length);
}

const tree = new List(byId("tree"), () => visible.length, (position, first, last) => {
  const at = visible[position];
  const [index, depth, , isLink, repeats] = rows[at];
  const [text, ground, , , fails, isCut] = items[index];
  const toggle = make("span", "toggle", hasPremises(at) ? (isOpen[at] ? "▾" : "▸") : "·");
  const label = labelOf(items[index]);
  const row = make("div", "row", toggle, isLink ? "… " : "");
  if (label) row.append(make("span", typeof ground === "number" ? "label" : "label side", ...withMatch(label)));
  row.append(make("span", fails ? "fails" : "", fails ? "✗ " : "", ...withMatch(text)));
  if (repeats >= 0) row.append(make("span", "note", "↑ shown above"));
  if (isCut) row.append(make("span", "note", "premises left out"));
  // Deep in a tree, the indentation that all rows in view share is dropped.
  const shared = Math.min(...visible.slice(first, last).map((other) => rows[other][1]));
  row.style.paddingLeft = `${0.4 + depth - Math.floor(shared / 12) * 12}em`;
  row.id = `row-${at}`;
  row.role = "treeitem";
  row.ariaLevel = `${depth + 1}`;
  row.ariaSelected = `${at === chosen}`;
  if (hasPremises(at)) row.ariaExpanded = `${isOpen[at] === 1}`;
  row.addEventListener("click", (event) => {
    if (event.target === toggle || event.detail === 2) activate(at);
    else choose(at);
  });
  return row;
});

/** @param {number} at */
function activate(at) {
  if (rows[at][4] >= 0) return choose(rows[at][4]);
  isOpen[at] ^= 1;
  listVisible();
  choose(at);
}

/** @param {boolean} open */
function foldAll(open) {
  isOpen.fill(Number(open));
  isOpen[0] = 1;
  listVisible();
  choose(open ? chosen : 0);
}

/**
 * @param {number} at
 * @param {boolean} [movesDocument]
 */
function choose(at, movesDocument = true) {
  chosen = at;
  if (visible[positionOf(at)] !== at) {
    for (let holder = holders[at]; holder >= 0; holder = holders[holder]) isOpen[holder] = 1;
    listVisible();
  }
  tree.reveal(positionOf(at));
  tree.box.setAttribute("aria-activedescendant", `row-${at}`);
  showStep(items[rows[at][0]]);
  showSpan(at, movesDocument);
}

/** @param {Item} item */
function showStep(item) {
  const [text, ground, number, values] = item;
  const parts = [make("h2", "", `Step ${number} ${labelOf(item)}`), make("p", "judgement", text)];
  if (typeof ground === "number") {
    const { rule, heading, erratum, reason, premises, conclusion, variables } = rules[ground];
    if (heading) parts[0].append(make("span", "note", `section ${heading}`));
    const above = make("div", "premises", ...premises.map((premise) => make("span", "premise", premise)));
    parts.push(make("div", "rule", above, make("div", "conclusion", conclusion), make("div", "name", `(${rule})`)));
    if (erratum) parts.push(make("p", "erratum", `Erratum ${erratum}: ${reason ?? ""}`));
    const entries = values.map((value, at) => make("tr", "", make("th", "", variables[at]), make("td", "", terms[value])));
    parts.push(make("table", "", ...entries));
  }
  byId("step").replaceChildren(...parts);
}

// The document, in pieces: its lines, with long ones broken.

/** @type {[start: number, end: number, line: number][]} */
const pieces = [];
let span = [0, 0];
let cursor = 0;

/** @param {string} text */
function breakLines(text) {
  for (let start = 0, line = 1; start < text.length; line++) {
    const found = text.indexOf("\n", start);
    const end = found < 0 ? text.length : found;
    let at = start;
    do {
      const next = Math.min(at + LONGEST_LINE, end);
      const splitsPair = next < end && (text.codePointAt(next - 1) ?? 0) > 0xffff;
      pieces.push([at, next + Number(splitsPair), at === start ? line : 0]);
      at = next + Number(splitsPair);
    } while (at < end);
    start = end + 1;
  }
}

const page = new List(byId("source"), () => pieces.length, (at) => {
  const [start, end, line] = pieces[at];
  const text = make("span", "text", ...marked(source?.text.slice(start, end) ?? "", span[0] - start, span[1] - start));
  const row = make("div", "row", make("span", "number", line ? `${line}` : ""), text);
  row.role = "option";
  row.ariaSelected = `${at === cursor && document.activeElement === page.box}`;
  row.addEventListener("click", (event) => pick(at, start + offsetAt(text, event.clientX)));
  return row;
});

/**
 * How many characters of `element` end to the left of `x`.
 * @param {HTMLElement} element
 * @param {number} x
 */
function offsetAt(element, x) {
  const [range, walker] = [document.createRange(), document.createTreeWalker(element, NodeFilter.SHOW_TEXT)];
  let offset = 0;
  while (walker.nextNode()) {
    offset += bisect(walker.currentNode.nodeValue?.length ?? 0, (at) => {
      range.setStart(walker.currentNode, at);
      range.setEnd(walker.currentNode, at + 1);
      return range.getBoundingClientRect().right <= x;
    });
  }
  return offset;
}

/**
 * Chooses the first step about the least part of the document that holds `offset`.
 * @param {number} piece
 * @param {number} offset
 */
function pick(piece, offset) {
  const [start, end] = pieces[piece];
  const text = source?.text.slice(start, end) ?? "";
  const indent = text.length - text.trimStart().length;
  const target = Math.min(Math.max(offset, start + indent), Math.max(start, end - 1));
  let [best, least] = [-1, Infinity];
  rows.forEach(([, , , , , from, to], at) => {
    if (from <= target && target < to && to - from < least) [best, least] = [at, to - from];
  });
  cursor = piece;
  if (best >= 0) choose(best, false);
  page.reveal(piece);
}

/**
 * @param {number} at
 * @param {boolean} moves
 */
function showSpan(at, moves) {
  if (!source) return;
  let row = at;
  while (row >= 0 && rows[row][5] < 0) row = rows[row][2];
  span = row >= 0 ? [rows[row][5], rows[row][6]] : (source.blamed ?? [0, 0]);
  if (moves) cursor = Math.max(0, bisect(pieces.length, (i) => pieces[i][0] <= span[0]) - 1);
  page.reveal(cursor);
}

// Search and keys.

const search = /** @type {HTMLInputElement} */ (byId("search"));
/** @type {number[]} */
let matches = [];

function findMatches() {
  query = search.value.toLowerCase();
  const isMatch = items.map((item) => query !== "" && `${labelOf(item)} ${item[0]}`.toLowerCase().includes(query));
  matches = [];
  rows.forEach((row, at) => isMatch[row[0]] && matches.push(at));
  goToMatch(0);
}

/** @param {number} direction 1 for the next, -1 for the one before, 0 for the nearest from here on */
function goToMatch(direction) {
  const from = bisect(matches.length, (i) => matches[i] < chosen + Math.max(direction, 0));
  const at = (from + Math.min(direction, 0) + matches.length) % matches.length;
  byId("matches").textContent = matches.length ? `${at + 1} of ${matches.length}` : query && "no match";
  choose(matches[at] ?? chosen);
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

/**
 * @param {EventTarget} target
 * @param {Record<string, (event: KeyboardEvent) => unknown>} actions
 */
function onKeys(target, actions) {
  target.addEventListener("keydown", (plain) => {
    const event = /** @type {KeyboardEvent} */ (plain);
    const isTyping = event.target === search && target !== search;
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key](event);
  });
}

/**
 * @param {List} list
 * @param {() => number} here
 * @param {(at: number) => void} goTo
 */
function onMoves(list, here, goTo) {
  /** @param {number} rowCount */
  const move = (rowCount) => goTo(Math.max(0, Math.min(list.count() - 1, here() + rowCount)));
  const screenful = () => Math.floor(list.box.clientHeight / ROW_HEIGHT);
  onKeys(list.box, {
    ArrowDown: () => move(1),
    ArrowUp: () => move(-1),
    PageDown: () => move(screenful()),
    PageUp: () => move(-screenful()),
    Home: () => move(-Infinity),
    End: () => move(Infinity),
  });
}

onMoves(tree, () => positionOf(chosen), (at) => choose(visible[at]));
onMoves(page, () => cursor, (at) => pick(at, 0));
onKeys(tree.box, {
  ArrowRight: () => hasPremises(chosen) && (isOpen[chosen] ? choose(chosen + 1) : activate(chosen)),
  ArrowLeft: () => (hasPremises(chosen) && isOpen[chosen] ? activate(chosen) : choose(Math.max(holders[chosen], 0))),
  Enter: () => activate(chosen),
  " ": () => activate(chosen),
});
onKeys(search, { Enter: (event) => goToMatch(event.shiftKey ? -1 : 1), Escape: () => tree.box.focus() });
onKeys(document, {
  "/": () => search.focus(),
  n: () => goToMatch(1),
  N: () => goToMatch(-1),
  "*": () => foldAll(true),
  "-": () => foldAll(false),
  t: switchTheme,
});
search.addEventListener("input", findMatches);
byId("unfold").addEventListener("click", () => foldAll(true));
byId("fold").addEventListener("click", () => foldAll(false));
byId("theme").addEventListener("click", switchTheme);

byId("title").textContent = title;
byId("words").textContent = words.trimEnd();
byId("words").hidden = words === "";
if (source) {
  breakLines(source.text);
  byId("source-name").textContent = source.name;
  byId("source-name").hidden = byId("source").hidden = false;
}
measureTree();
listVisible();
choose(0);
tree.box.focus();
