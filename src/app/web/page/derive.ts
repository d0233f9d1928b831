// The tab that asks goals of a rule set.

import { afterPause, button, byId, make } from "./dom";
import { Editor } from "./editor";
import { Engine, stoppedBy } from "./engine";
import { Hand } from "./hand";
import { faultList, picture, showReport } from "./output";
import type { Fault, Named, Report, Setting, Symbols } from "./protocol";
import { RuleFiles, addSet, chosenRules, ownFiles, question } from "./rules";
import { type Panel, prefixed, save, state, withPrefix } from "./state";

const FACTS = "facts.txt";
const termFile = (name: string) => `${name}.term`;

const output = byId("derive-output");
const format = byId<HTMLSelectElement>("derive-format");
const allFailures = byId<HTMLInputElement>("all-failures");
const engine = stoppedBy(byId("derive-stop"));
const reader = new Engine();

let symbols: Symbols = [];
let termEditors: [file: string, editor: Editor][] = [];
/** What made the output, which is done again when the view changes. */
let latest = prove;

const readSoon = afterPause(read);
const ruleFiles = new RuleFiles(() => symbols, readSoon, show);

function editor(parent: HTMLElement, label: string, keep: (text: string) => void, onEnter?: () => void): Editor {
  const onChange = (text: string) => {
    keep(text);
    save();
    readSoon();
  };
  return new Editor(parent, { label, onChange, onEnter, symbols: () => symbols });
}

const goal = editor(byId("goal"), "Goal", (text) => Object.assign(question(), { goal: text, moves: null }), prove);
const facts = editor(byId("facts"), "Facts", (text) => (question().facts = text));

function setting(): Setting {
  const asked = question();
  const terms = asked.names.map(([name, text]): Named[number] => [termFile(name), text]);
  return {
    files: [...chosenRules().files, ...terms, [FACTS, asked.facts]],
    with: asked.facts.trim() ? [FACTS] : [],
    names: asked.names.filter(([, text]) => text.trim()).map(([name]) => [name, termFile(name)]),
  };
}

function editors(): [string, Editor][] {
  return [["goal", goal], [FACTS, facts], ...termEditors];
}

function reveal(fault: Fault): void {
  const found = editors().find(([file]) => file === fault.file)?.[1];
  if (found && found !== goal) byId<HTMLDetailsElement>("givens").open = true;
  (found ?? ruleFiles).reveal(fault);
}

/** Reads the rules and the goal as they are typed, and marks their errors. */
async function read(): Promise<void> {
  const { value, refusal } = await reader.ask("read", { rules: state.rules, goal: question().goal.trim() ? question().goal : undefined }, setting());
  const faults = (value ?? refusal).errors;
  // While the rules have an error, their symbols stay as they last were.
  symbols = value?.symbols ?? symbols;
  Editor.palette(byId("derive-keys"), symbols, goal);
  editors().forEach(([file, it]) => it.mark(faults, file));
  ruleFiles.mark(faults);
  byId("rule-faults").replaceChildren(faultList(refusal?.errors ?? [], reveal));
}

function begin(job: () => Promise<void>): Setting {
  latest = job;
  question().moves = null;
  save();
  output.replaceChildren(make("p", { className: "verdict" }, "searching…"));
  return { ...setting(), format: format.value, all_failures: allFailures.checked };
}

function conclude(report: Report): void {
  showReport(output, report, format.value, reveal);
}

async function prove(): Promise<void> {
  const { value, refusal } = await engine.ask("prove", { rules: state.rules, goal: question().goal }, begin(prove));
  conclude(value ?? refusal);
}

/** A page and DOT show the graph of all runs, and any other view is one run as text. */
async function trace(): Promise<void> {
  const shown = ["html", "dot"].includes(format.value) ? format.value : "text";
  const { value, refusal } = await engine.ask("trace", { rules: state.rules, goal: question().goal }, { ...begin(trace), format: shown });
  showReport(output, value ?? refusal, shown, reveal);
}

async function listRules(): Promise<void> {
  const { value, refusal } = await engine.ask("read", { rules: state.rules }, begin(listRules));
  if (refusal) return conclude(refusal);
  output.replaceChildren(...picture(value.picture ?? "", format.value, "Rules"));
}

function byHand(): Promise<void> {
  const [asked, { rules }, given] = [question(), state, { ...setting(), format: format.value }];
  const [text, board, finished] = [asked.goal, make("div", { className: "hand" }), make("div", { className: "output" })];
  latest = byHand;
  output.replaceChildren(board, finished);
  return new Hand(board, {
    moves: asked.moves ?? [],
    symbols,
    maySearch: true,
    play: (moves) => engine.ask("by-hand", { rules, goal: text, moves }, given),
    keep(moves, { report }) {
      if (asked.goal === text) asked.moves = moves;
      save();
      finished.replaceChildren(...picture(report?.picture ?? "", given.format, "Derivation"));
    },
  }).start();
}

function showTerms(): void {
  const rows = make("div");
  termEditors = question().names.map(([name, text], at) => {
    const box = make("div", { className: "editor short" });
    const remove = () => {
      question().names.splice(at, 1);
      showTerms();
    };
    rows.append(make("div", { className: "row spread" }, make("code", {}, `${name} =`), button("quiet", remove, `Remove ${name}`)), box);
    const made = editor(box, `Term ${name}`, (changed) => (question().names[at][1] = changed));
    made.open(text);
    return [termFile(name), made];
  });
  byId("terms").replaceChildren(rows);
  save();
}

async function show(): Promise<void> {
  const asked = question();
  goal.open(asked.goal);
  facts.open(asked.facts);
  showTerms();
  byId<HTMLDetailsElement>("givens").open = asked.names.length > 0 || asked.facts !== "";
  const prepared = Promise.all([ruleFiles.show(), read()]);
  if (asked.moves) await prepared;
  await (asked.moves ? byHand() : asked.goal ? prove() : listRules());
}

byId("prove").addEventListener("click", prove);
byId("by-hand").addEventListener("click", byHand);
byId("trace").addEventListener("click", trace);
byId("list-rules").addEventListener("click", listRules);
for (const control of [format, allFailures]) control.addEventListener("change", () => latest());
byId("add-term").addEventListener("submit", (event) => {
  event.preventDefault();
  const [input, { names }] = [byId<HTMLInputElement>("term-name"), question()];
  if (names.every(([name]) => name !== input.value)) names.push([input.value, ""]);
  input.value = "";
  showTerms();
  termEditors.at(-1)?.[1].focus();
});

export const derive: Panel = {
  show,
  link() {
    const [asked, files] = [question(), ownFiles()];
    const rules: Named = files ? withPrefix(files, "file:") : [["rules", state.rules]];
    const given: Named = asked.facts ? [["facts", asked.facts]] : [];
    return [...rules, ["goal", asked.goal], ...given, ...withPrefix(asked.names, "let:")];
  },
  follow(link) {
    const [files, rules] = [prefixed(link, "file:"), link.get("rules")];
    if (!files.length && rules === null) return false;
    const same = state.sets.find(([, own]) => JSON.stringify(own) === JSON.stringify(files));
    if (files.length && !same) addSet("linked", files);
    else state.rules = same?.[0] ?? rules ?? "";
    const [asked, linked] = [question(), link.get("goal")];
    if (linked === null) return true;
    const moves = asked.goal === linked ? asked.moves : null;
    Object.assign(asked, { goal: linked, facts: link.get("facts") ?? "", names: prefixed(link, "let:"), moves });
    return true;
  },
};
