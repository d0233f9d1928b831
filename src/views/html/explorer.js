// The rows, and what joins the panes: picking in any of them chooses a row, which then marks the others.

const ROWS_AT_FIRST = 60;
/** How many of the parts around an error its explanation goes through. */
const MOST_LEVELS = 4;
const { errors } = data;
/** @type {Row[]} */
const rows = data.rows.map(([depth, wording, ordinal, place, items, roots, error]) => {
  const [label, pieces, grounds, source, rule, fails] = data.wordings[wording];
  return [depth, label, pieces.join(ordinal), grounds, place, source, items, roots, rule, fails, error];
});

// A row's descendants follow it, up to `ends[row]`; `holders[row]` is the row that it hangs from.

const ends = new Int32Array(rows.length).fill(rows.length);
const holders = new Int32Array(rows.length);
const isOpen = new Uint8Array(rows.length);
/** For each item, whether it is a step of some row of an outline. */
const makesRow = new Uint8Array(data.items.length);
/** @type {number[]} */
let visible = [];
let chosen = 0;
let query = "";

function measureTree() {
  /** @type {number[]} */
  const above = [];
  /** @type {number[]} */
  const perDepth = [];
  rows.forEach(([depth, , , , , , items], at) => {
    for (const done of above.splice(depth)) ends[done] = at;
    holders[at] = above.at(-1) ?? -1;
    above.push(at);
    perDepth[depth] = (perDepth[depth] ?? 0) + 1;
    for (const item of items) makesRow[item] = Number(data.isOutline);
  });
  let [depth, shown] = [1, 1 + (perDepth[1] ?? 0)];
  while (depth + 1 < perDepth.length && (shown += perDepth[depth + 1]) <= ROWS_AT_FIRST) depth++;
  rows.forEach((row, at) => (isOpen[at] = Number(row[0] < depth || (data.isOutline && row[9] === 1))));
}

function listVisible() {
  visible = [];
  for (let at = 0; at < rows.length; at = isOpen[at] ? at + 1 : ends[at]) visible.push(at);
}

/** @param {number} at */
const holdsRows = (at) => ends[at] > at + 1;
/** @param {number} at */
const positionOf = (at) => bisect(visible.length, (i) => visible[i] < at);

/** @param {string} text */
function withMatch(text) {
  const at = text.toLowerCase().indexOf(query);
  return at < 0 ? [text] : marked(text, at, at + query.length);
}

const tree = new List(byId("tree"), () => visible.length, (position, first, last) => {
  const at = visible[position];
  const [depth, label, words, grounds, , , , , , fails] = rows[at];
  const toggle = make("span", "toggle", holdsRows(at) ? (isOpen[at] ? "▾" : "▸") : "");
  const sign = make("span", fails ? "fails" : "holds", fails ? "✗ " : data.isOutline ? "✓ " : "");
  const row = make("div", "row", toggle, sign, make("span", "label", ...withMatch(label)));
  row.append(make("span", fails ? "words fails" : "words", ...withMatch(words)), make("span", "grounds", ...withMatch(grounds.split("  ")[0])));
  // The levels in view share a third of the width, however deep and however many they are.
  const depths = visible.slice(first, last).map((other) => rows[other][0]);
  const [least, levels] = [Math.min(...depths), Math.max(...depths) - Math.min(...depths) + 1];
  row.style.paddingLeft = `calc(${depth - least} * min(1em, ${33 / levels}%))`;
  row.id = `row-${at}`;
  row.role = "treeitem";
  row.ariaLevel = `${depth + 1}`;
  row.ariaSelected = `${at === chosen}`;
  if (holdsRows(at)) row.ariaExpanded = `${isOpen[at] === 1}`;
  row.addEventListener("click", (event) => (event.target === toggle || event.detail === 2 ? flip(at) : choose(at)));
  return row;
});

/** @param {number} at */
function flip(at) {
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
 * The rows that `at` hangs from, the outermost first, and then itself.
 * @param {number} at
 */
function pathTo(at) {
  const path = [];
  for (let row = at; row >= 0; row = holders[row]) path.push(row);
  return path.reverse();
}

/**
 * The first row from `from` on, going round, of which `test` holds.
 * @param {number} from
 * @param {(row: Row) => boolean} test
 */
function nextRow(from, test) {
  const later = rows.findIndex((row, at) => at >= from && test(row));
  return later < 0 ? rows.findIndex(test) : later;
}

/** @param {?number} rule */
const placeOfRule = (rule) => (rule === null ? null : data.rules[rule].place);

/**
 * Where the schema allows a row's part, or else where its rule stands.
 * @param {Row} row
 */
const groundsOf = (row) => row[5] ?? placeOfRule(row[8]);

// A place in the document goes to the row of the least part that holds it.
const source = new FilePane("source", (file, offset) => {
  let [best, least] = [-1, Infinity];
  rows.forEach(([, , , , place], at) => {
    if (place?.[0] !== file || offset < place[1] || offset >= place[2] || place[2] - place[1] >= least) return;
    [best, least] = [at, place[2] - place[1]];
  });
  if (best >= 0) choose(best);
});

// A place in the schema goes to the next row that the nearest declaration at or before it allows.
const schema = new FilePane("schema", (file, offset, [, lineEnd]) => {
  const starts = rows.flatMap((row) => (groundsOf(row)?.[0] === file ? [groundsOf(row)?.[1] ?? 0] : []));
  const before = starts.reduce((best, start) => (start <= offset ? Math.max(best, start) : best), -1);
  const after = starts.reduce((best, start) => (start > offset ? Math.min(best, start) : best), Infinity);
  const isOnLine = before >= 0 && lineOf([file, before, before]) === lineOf([file, offset, offset]);
  const start = !isOnLine && after < lineEnd ? after : before;
  const at = nextRow(chosen + 1, (row) => groundsOf(row)?.[0] === file && groundsOf(row)?.[1] === start);
  if (at >= 0) choose(at);
});

const steps = new StepsPane(
  (item) => makesRow[item] === 1 && !rows[chosen][6].includes(item),
  (item) => {
    choose(nextRow(chosen + 1, (row) => row[6].includes(item)));
    steps.box.focus();
  },
  ([, ground]) => !rows[chosen][5] && typeof ground === "number" && schema.show(placeOfRule(ground)),
);

/**
 * The answer to "why is this allowed, and by which line?"
 * @param {number} at
 */
function showWhy(at) {
  const [, label, words, cited, place, declared, , , rule, fails, error] = rows[at];
  const stated = declared ? null : placeOfRule(rule);
  const file = stated ? ` (${data.files[stated[0]].name.split("/").at(-1)}:${lineOf(stated)})` : "";
  const grounds = cited.replace("  ", ", rule ").replace(/^(?=[\d.]+(,|$))/, "definition ").replace(/^\(/, "rule (") + file;
  const path = pathTo(at).slice(0, -1);
  const crumbs = path.slice(-3).flatMap((row) => [button("crumb", [rows[row][1]], () => choose(row)), " › "]);
  const verb = fails ? (error === null ? "holds an error" : "breaks") : place ? "is allowed by" : "holds by";
  const by = fails && error === null ? `${verb}${grounds && `; it is held against ${grounds}`}` : grounds ? `${verb} ${grounds}` : "";
  const line = place ? `, on line ${lineOf(place)},` : "";
  const sentence = `${line} ${by || (fails ? "is in error" : "holds")}${words && `: ${words}`}`;
  byId("why").replaceChildren(path.length > 3 ? "… › " : "", ...crumbs, make("strong", fails ? "fails" : "", label), sentence);
}

/**
 * An error's own explanation: the error, over the parts that fail because of it.
 * @param {number} at
 */
function explanation(at) {
  const [, , words, , , , , , , , error] = rows[at];
  let drawn = make("div", "inference", make("p", "judged fails", words));
  pathTo(at).slice(-MOST_LEVELS).reverse().forEach((row) => {
    const [, label, , grounds, place] = rows[row];
    const text = `✗ ${label}${place ? `, line ${lineOf(place)}` : ""}`;
    drawn = inference([drawn], grounds.split("  ")[0] || " ", button("judged fails", [text], () => choose(row)));
  });
  const notes = errors[error ?? 0].notes.map((note) => make("p", "help", note));
  return [make("div", "proof", drawn), ...notes];
}

/** @param {number} at */
function choose(at) {
  chosen = at;
  if (visible[positionOf(at)] !== at) {
    for (let holder = holders[at]; holder >= 0; holder = holders[holder]) isOpen[holder] = 1;
    listVisible();
  }
  const [, , , , , , items, roots, rule, fails, error] = rows[at];
  if (data.isOutline) showWhy(at);
  tree.reveal(positionOf(at));
  tree.box.setAttribute("aria-activedescendant", `row-${at}`);
  const placed = pathTo(at).findLast((row) => rows[row][4]);
  source.show((error === null ? null : errors[error].place) ?? rows[placed ?? at][4]);
  schema.show(groundsOf(rows[at]));
  const preface = error === null ? [] : explanation(at);
  if (data.isOutline && fails && items.length) preface.push(make("h2", "", "The failure tree, in the standard's rules"));
  if (!items.length && error === null) {
    const why = fails ? "Its errors are in the rows below it." : "Its steps are left out; --focus-line or --max-shown shows them.";
    preface.push(make("p", "help", why));
  }
  // Of several steps, the last is the one that is most about the part itself.
  const own = items.at(-1) ?? -1;
  steps.show(preface, items.slice(0, roots), own);
  if (error !== null && rule !== null) byId("step").replaceChildren(ruleHeading("The rule", data.rules[rule]), ...ruleCard(data.rules[rule]));
  else if (own >= 0) showStep(data.items[own]);
  else byId("step").replaceChildren();
}

// Search, keys and the start.

const search = /** @type {HTMLInputElement} */ (byId("search"));
/** @type {number[]} */
let matches = [];

function findMatches() {
  query = search.value.toLowerCase();
  matches = [];
  /** @param {string} text */
  const isMatch = (text) => text.toLowerCase().includes(query);
  /** @param {number} item */
  const isStep = (item) => isMatch(`${labelOf(data.items[item])} ${data.items[item][0]}`);
  rows.forEach(([, label, words, grounds, place, , items], at) => {
    const text = place && !holdsRows(at) ? data.files[place[0]].text.slice(place[1], place[2]) : "";
    if (query && ([label, words, grounds, text].some(isMatch) || items.some(isStep))) matches.push(at);
  });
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

/** @param {number} from */
function goToError(from) {
  const at = nextRow(from, (row) => row[10] !== null);
  choose(at < 0 ? Math.min(chosen, from) : at);
}

/**
 * On a narrow screen, one pane at a time stands below the rows.
 * @param {string} name
 */
function showTab(name) {
  for (const pane of document.querySelectorAll("section")) pane.classList.toggle("shown", pane.dataset.tab === name);
  for (const tab of byId("tabs").children) tab.ariaPressed = `${tab.textContent === name}`;
}

function enterSteps() {
  showTab("Steps");
  steps.box.focus();
}

onMoves(tree, () => positionOf(chosen), (at) => choose(visible[at]));
onKeys(tree.box, {
  ArrowRight: () => holdsRows(chosen) && (isOpen[chosen] ? choose(chosen + 1) : flip(chosen)),
  ArrowLeft: () => (holdsRows(chosen) && isOpen[chosen] ? flip(chosen) : choose(Math.max(holders[chosen], 0))),
  Enter: enterSteps,
  " ": () => flip(chosen),
});
onKeys(search, { Enter: (event) => goToMatch(event.shiftKey ? -1 : 1), Escape: () => tree.box.focus() });
onKeys(document, {
  Escape: () => tree.box.focus(),
  "/": () => search.focus(),
  n: () => goToMatch(1),
  N: () => goToMatch(-1),
  e: () => goToError(chosen + 1),
  "*": () => foldAll(true),
  "-": () => foldAll(false),
  t: switchTheme,
});
search.addEventListener("input", findMatches);
byId("unfold").addEventListener("click", () => foldAll(true));
byId("fold").addEventListener("click", () => foldAll(false));
byId("theme").addEventListener("click", switchTheme);

const isTitled = data.verdict.startsWith(data.title) && !data.verdict.includes("\n");
byId("title").textContent = isTitled ? data.verdict : data.title;
for (const [at, { message }] of errors.entries()) {
  byId("words").append(button("error", [message], () => choose(Math.max(0, rows.findIndex((row) => row[10] === at)))));
}
byId("words").append(isTitled ? "" : data.verdict);
byId("outline-name").textContent = data.isOutline ? "Outline" : "Derivation";
byId("why").hidden = !data.isOutline;
if (!rows.some((row) => row[5])) byId("schema-pane").dataset.tab = "Rule file";
// A pane that the first row has no place in starts with the file of the first row that has one.
source.show(rows.find((row) => row[4])?.[4] ?? null);
schema.show(groundsOf(rows.find(groundsOf) ?? rows[0]));
for (const id of ["steps", "step", "source-pane", "schema-pane"]) {
  const name = byId(id).dataset.tab ?? "";
  const open = () => {
    showTab(name);
    choose(chosen);
  };
  if (!byId(id).hidden) byId("tabs").append(button("", [name], name === "Rule" ? () => showTab(name) : open));
}
showTab("Steps");
measureTree();
listVisible();
goToError(0);
// In a frame, the page that holds this one has the keyboard.
if (window.top === window) tree.box.focus();
