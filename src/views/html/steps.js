// The formal steps of one row, drawn with bars, and the rule and the terms of one of them.

/** About how many steps are drawn at once, and how many premises of one. The others open on request. */
const MOST_DRAWN = 16;
const MOST_PREMISES = 12;

const definitions = new Map(data.names.map(([name, definition, remark]) => [name, { definition, remark }]));
/** A string, or a word that may be a name. */
const TOKEN = /("(?:[^"\\]|\\.)*"|<[^<>\s]+>(?:[₀-₉]+|_\d+)?'?|[\p{L}\p{N}_@]+(?:[.:-]+[\p{L}\p{N}_]+)*)/u;

/** @param {Item} item */
const labelOf = ([, ground]) => (typeof ground === "number" ? `(${data.rules[ground].rule})` : ground && `[${ground}]`);

/** A numbered definition goes by its number beside a bar, as its name is in the conclusion. */
const shortLabelOf = (/** @type {Item} */ item) => labelOf(item).replace(/^(\(\d+\.[\d.]+) .*/, "$1)");

/**
 * `text`, in which each name opens.
 * @param {string} text
 * @param {(name: string) => void} open
 */
function withNames(text, open) {
  return text.split(TOKEN).map((word) => (definitions.has(word) ? button("term", [word], () => open(word)) : word));
}

/** @param {Rule} rule */
function ruleCard({ rule, erratum, reason, premises, conclusion }) {
  const above = make("div", "premises", ...premises.map((premise) => make("span", "premise", premise)));
  const card = make("div", "rule", above, make("div", "conclusion", conclusion), make("div", "name", `(${rule})`));
  return erratum ? [card, make("p", "erratum", `Erratum ${erratum}: ${reason ?? ""}`)] : [card];
}

/**
 * @param {string} title
 * @param {?Rule} rule
 */
const ruleHeading = (title, rule) => make("h2", "", title, rule?.heading ? make("span", "note", `section ${rule.heading}`) : "");

/** @param {Item} item */
function showStep(item) {
  const [text, ground, number, values] = item;
  const rule = typeof ground === "number" ? data.rules[ground] : null;
  const where = make("table", "where");
  /** @type {Map<string, HTMLElement>} */
  const opened = new Map();
  /** @param {string} name */
  function define(name) {
    const { definition, remark } = definitions.get(name) ?? {};
    if (definition === undefined || opened.has(name)) return;
    const value = make("td", "", ...withNames(definition, open), remark ? make("span", "note", remark) : "");
    opened.set(name, where.appendChild(make("tr", "", make("th", "", `${name} =`), value)));
  }
  /** @param {string} name */
  function open(name) {
    define(name);
    opened.get(name)?.scrollIntoView({ block: "nearest" });
  }
  text.split(TOKEN).forEach(define);
  /** @type {(value: number, at: number) => HTMLElement} */
  const entry = (value, at) =>
    make("tr", "", make("th", "", rule?.variables[at] ?? ""), make("td", "", ...withNames(data.terms[value], open)));
  byId("step").replaceChildren(
    ruleHeading(`Step ${number} ${labelOf(item)}`, rule),
    make("p", "judgement", ...withNames(text, open)),
    ...(rule ? ruleCard(rule) : []),
    make("table", "values", ...values.map(entry)),
    where,
  );
  byId("step").scrollTop = 0;
}

/**
 * The bookkeeping steps that run on from `head`, and what they rest on, plain side conditions aside.
 * @param {number} head
 */
function runFrom(head) {
  const [run, premises, pending] = [new Set(), /** @type {number[]} */ ([]), [head]];
  for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
    const [, ground, , , own, flags] = data.items[at];
    const isComputed = typeof ground === "string" && ground !== "assumed" && own.length === 0;
    if (flags.includes("b") && !run.has(at)) {
      run.add(at);
      for (const premise of own.toReversed()) pending.push(premise);
    } else if (!flags.includes("b") && !isComputed) premises.push(at);
  }
  return { length: run.size, premises };
}

/**
 * One inference: `above` over a bar with its label, and `conclusion` below. With no label it has no bar.
 * @param {HTMLElement[]} above
 * @param {Node | string} label
 * @param {HTMLElement} conclusion
 */
function inference(above, label, conclusion) {
  const bar = label || above.length ? [make("div", "above", ...above), make("div", "bar"), make("div", "by", label)] : [];
  return make("div", "inference", ...bar, conclusion);
}

class StepsPane {
  /**
   * @param {(item: number) => boolean} belongsElsewhere Whether an item is a step of another row.
   * @param {(item: number) => void} goToRowOf
   * @param {(item: Item) => void} onPick
   */
  constructor(belongsElsewhere, goToRowOf, onPick) {
    this.box = byId("steps");
    this.belongsElsewhere = belongsElsewhere;
    this.goToRowOf = goToRowOf;
    this.onPick = onPick;
    /** @type {HTMLElement[]} What stands before the trees. */
    this.preface = [];
    /** @type {{roots: number[], skipped: number}[]} The trees that have been opened in turn, each past some premises. */
    this.trail = [];
    /** @type {Set<number>} The heads of the runs that are unfolded. */
    this.unfolded = new Set();
    this.chosen = -1;
    const move = (/** @type {number} */ by) => {
      const stops = /** @type {HTMLElement[]} */ ([...this.box.querySelectorAll("button")]).reverse();
      const here = stops.findIndex((it) => it === document.activeElement);
      const next = stops[here < 0 ? 0 : Math.max(0, Math.min(stops.length - 1, here + by))];
      next?.focus();
      if (next?.dataset.item) this.pick(Number(next.dataset.item));
    };
    onKeys(this.box, { ArrowUp: () => move(1), ArrowLeft: () => move(1), ArrowDown: () => move(-1), ArrowRight: () => move(-1) });
  }

  /**
   * @param {HTMLElement[]} preface
   * @param {number[]} roots
   * @param {number} chosen
   */
  show(preface, roots, chosen) {
    [this.preface, this.trail, this.chosen] = [preface, [{ roots, skipped: 0 }], chosen];
    this.unfolded.clear();
    this.draw();
    this.box.scrollTop = preface.length ? 0 : this.box.scrollHeight;
  }

  /** @param {number} item */
  pick(item) {
    this.chosen = item;
    for (const it of this.box.querySelectorAll("button")) it.ariaCurrent = `${it.dataset.item === `${item}`}`;
    showStep(data.items[item]);
    this.onPick(data.items[item]);
  }

  /**
   * A button that changes what is drawn.
   * @param {string} text
   * @param {() => void} change
   */
  opener(text, change) {
    return button("opener", [text], () => {
      change();
      this.draw();
      this.box.focus();
    });
  }

  draw() {
    const { roots, skipped } = this.trail[this.trail.length - 1];
    const back = this.trail.length > 1 ? [this.opener("↓ back", () => this.trail.pop())] : [];
    this.box.replaceChildren(...this.preface, ...roots.map((root) => this.tree(root, skipped)), ...back);
    for (const it of this.box.querySelectorAll("button")) it.tabIndex = -1;
  }

  /**
   * Draws the steps nearest to `root` first, so that those which are left out are the furthest.
   * @param {number} root
   * @param {number} skipped
   */
  tree(root, skipped) {
    const top = make("div", "proof");
    const waiting = [{ item: root, into: top, level: 0, isInRun: false }];
    for (const { item, into, level, isInRun } of waiting) {
      const [text, ground, number, , own, flags] = data.items[item];
      const isRow = level > 0 && this.belongsElsewhere(item);
      const act = () => (isRow ? this.goToRowOf(item) : this.pick(item));
      const conclusion = button(flags.includes("f") ? "judged fails" : "judged", [flags.includes("f") ? `✗ ${text}` : text], act);
      conclusion.dataset.item = `${item}`;
      conclusion.ariaCurrent = `${item === this.chosen}`;
      if (isRow) {
        into.append(make("div", "inference", make("div", "elsewhere", "⋮ in its own row"), conclusion));
        continue;
      }
      const isUnfolded = isInRun || this.unfolded.has(item);
      const run = flags.includes("b") && !isUnfolded ? runFrom(item) : null;
      const isFolded = run !== null && run.length > 1;
      const premises = (isFolded ? run.premises : own).slice(level === 0 ? skipped : 0);
      const hasBar = typeof ground === "number" || premises.length > 0 || flags.includes("c");
      const label = isFolded ? this.opener(`${run.length} steps`, () => this.unfolded.add(item)) : shortLabelOf(data.items[item]);
      const drawn = into.appendChild(inference([], hasBar ? label || " " : "", conclusion));
      const above = /** @type {HTMLElement} */ (drawn.firstChild);
      if (flags.includes("c")) above.append(make("span", "elsewhere", `⋮ left out; --focus ${number} shows it`));
      const open = (/** @type {number} */ past) => () => {
        if (isUnfolded) this.unfolded.add(item);
        this.trail.push({ roots: [item], skipped: past + (level === 0 ? skipped : 0) });
      };
      if (premises.length > 0 && waiting.length >= MOST_DRAWN) {
        above.append(this.opener("⋮ open", open(0)));
        continue;
      }
      for (const premise of premises.slice(0, MOST_PREMISES)) {
        const staysInRun = isUnfolded && flags.includes("b");
        waiting.push({ item: premise, into: above.appendChild(make("div", "")), level: level + 1, isInRun: staysInRun });
      }
      if (premises.length > MOST_PREMISES) above.append(this.opener(`${premises.length - MOST_PREMISES} more`, open(MOST_PREMISES)));
    }
    return top;
  }
}
