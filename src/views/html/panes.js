// What the page holds, and the means to show it. Only the rows in view exist, and all text is set as text.
"use strict";

/**
 * @typedef {[file: number, start: number, end: number]} Place
 * @typedef {{rule: string, heading: ?string, erratum?: string, reason: ?string,
 *   premises: string[], conclusion: string, variables: string[], place: ?Place}} Rule
 * @typedef {[text: string, ground: number | string, number: number, values: number[], premises: number[], flags: string]} Item
 * @typedef {[depth: number, label: string, words: string, grounds: string, place: ?Place, source: ?Place,
 *   items: number[], roots: number, rule: ?number, fails: number, error: ?number]} Row
 * @typedef {[label: string, pieces: string[], grounds: string, source: ?Place, rule: ?number, fails: number]} Wording
 * @typedef {[depth: number, wording: number, ordinal: string, place: ?Place, items: number[], roots: number, error: ?number]} StoredRow
 * @typedef {{title: string, verdict: string, isOutline: boolean, rules: Record<number, Rule>, terms: string[],
 *   errors: {message: string, notes: string[], place: ?Place}[], names: [string, string, ?string][],
 *   items: Item[], rows: StoredRow[], wordings: Wording[], files: {name: string, text: string}[]}} Data
 */

const ROW_HEIGHT = 22;
/** Browsers cap an element's height, so a longer list scrolls more than a pixel to the pixel. */
const TALLEST = 8e6;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Data} */
const data = JSON.parse(byId("data").textContent ?? "");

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

/**
 * @param {string} className
 * @param {(Node | string)[]} children
 * @param {() => void} act
 */
function button(className, children, act) {
  const element = make("button", className, ...children);
  element.addEventListener("click", act);
  return element;
}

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

/**
 * @param {EventTarget} target
 * @param {Record<string, (event: KeyboardEvent) => unknown>} actions
 */
function onKeys(target, actions) {
  target.addEventListener("keydown", (plain) => {
    const event = /** @type {KeyboardEvent} */ (plain);
    const isTyping = event.target instanceof HTMLInputElement && target !== event.target;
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

// A pane that shows one file at a time.

const LONGEST_LINE = 160;

/** @typedef {[start: number, end: number, line: number]} Piece A line of a file, or a part of a long one. */

/** @type {Piece[][]} */
const piecesByFile = [];

/** @param {number} file */
function piecesOf(file) {
  if (piecesByFile[file]) return piecesByFile[file];
  const { text } = data.files[file];
  /** @type {Piece[]} */
  const pieces = (piecesByFile[file] = []);
  for (let start = 0, line = 1; start < text.length; line++) {
    const found = text.indexOf("\n", start);
    const end = found < 0 ? text.length : found;
    let at = start;
    do {
      const limit = Math.min(at + LONGEST_LINE, end);
      const splitsPair = limit < end && (text.codePointAt(limit - 1) ?? 0) > 0xffff;
      pieces.push([at, limit + Number(splitsPair), line]);
      at = limit + Number(splitsPair);
    } while (at < end);
    start = end + 1;
  }
  return pieces;
}

/** @param {Place} place */
function pieceAt([file, start]) {
  const pieces = piecesOf(file);
  return Math.max(0, bisect(pieces.length, (at) => pieces[at][0] <= start) - 1);
}

/** @param {Place} place */
const lineOf = (place) => piecesOf(place[0])[pieceAt(place)]?.[2] ?? 1;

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

class FilePane {
  /**
   * @param {string} id
   * @param {(file: number, offset: number, piece: Piece) => void} onPick
   */
  constructor(id, onPick) {
    this.id = id;
    this.onPick = onPick;
    /** @type {?Place} */
    this.place = null;
    this.cursor = 0;
    this.isPicking = false;
    this.list = new List(byId(id), () => this.pieces().length, (at) => this.makeRow(at));
    onMoves(this.list, () => this.cursor, (at) => this.pick(at, 0));
    onKeys(this.list.box, { Enter: () => this.pick(this.cursor, 0) });
  }

  pieces() {
    return this.place ? piecesOf(this.place[0]) : [];
  }

  /** @param {number} at */
  makeRow(at) {
    const [[file, from, to], pieces] = [this.place ?? [0, 0, 0], this.pieces()];
    const [start, end, line] = pieces[at];
    const text = make("span", "text", ...marked(data.files[file].text.slice(start, end), from - start, to - start));
    const row = make("div", "row", make("span", "number", pieces[at - 1]?.[2] === line ? "" : `${line}`), text);
    row.role = "option";
    row.ariaSelected = `${at === this.cursor && document.activeElement === this.list.box}`;
    row.addEventListener("click", (event) => this.pick(at, start + offsetAt(text, event.clientX)));
    return row;
  }

  /**
   * Picks the character at `offset`, or the nearest one in the piece that is no indentation.
   * @param {number} at
   * @param {number} offset
   */
  pick(at, offset) {
    const [piece, file] = [this.pieces()[at], this.place?.[0] ?? 0];
    if (!piece) return;
    const text = data.files[file].text.slice(piece[0], piece[1]);
    const first = piece[1] - text.trimStart().length;
    this.isPicking = true;
    this.cursor = at;
    this.onPick(file, Math.min(Math.max(offset, first), Math.max(piece[0], piece[1] - 1)), piece);
    this.isPicking = false;
    this.list.reveal(at);
  }

  /**
   * Marks `place`, and goes there unless the reader is pointing at this pane. With none, no place is marked.
   * @param {?Place} place
   */
  show(place) {
    const isOtherFile = place?.[0] !== this.place?.[0];
    this.place = place ?? (this.place && [this.place[0], 0, 0]);
    byId(`${this.id}-pane`).hidden = !this.place;
    const heading = this.place && data.files[this.place[0]].name + (place ? `:${lineOf(place)}` : "");
    byId(`${this.id}-name`).replaceChildren(make("bdi", "", heading ?? ""));
    if (!place || (this.isPicking && !isOtherFile)) return this.list.draw();
    this.cursor = pieceAt(place);
    this.list.reveal(Math.min(this.cursor + 3, this.pieces().length - 1));
    this.list.reveal(this.cursor);
    // A deep part of a document starts far to the right.
    const { box } = this.list;
    const mark = box.querySelector("mark");
    const left = mark ? mark.getBoundingClientRect().left - box.getBoundingClientRect().left + box.scrollLeft : 0;
    const shift = left > box.clientWidth * 0.7 ? left - box.clientWidth * 0.4 : 0;
    this.list.sheet.style.minWidth = `calc(100% + ${shift}px)`;
    box.scrollLeft = shift;
  }
}
