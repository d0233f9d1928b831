// Choosing a rule set, and editing its files. A bundled set that is edited becomes a copy of the user's own.

import { byId, download, fill, onFiles } from "./dom";
import { Editor } from "./editor";
import { Engine } from "./engine";
import { GOALS, NEW_SET } from "./examples";
import type { Fault, Named, Symbols } from "./protocol";
import { type Question, entry, lookUp, save, state } from "./state";

export function question(): Question {
  const example = structuredClone(lookUp(GOALS, state.rules));
  return entry(state.questions, state.rules, () => ({ goal: "", facts: "", names: [], moves: null, ...example }));
}

export function ownFiles(): Named | undefined {
  return lookUp(state.sets, state.rules);
}

/** The set that is chosen, as the library finds it. */
export function chosenRules(): { rules: string; files: Named } {
  const files = ownFiles()?.map(([name, text]): Named[number] => [`${state.rules}/${name}`, text]);
  return { rules: state.rules, files: files ?? [] };
}

/** Adds a set under a name that is free, and chooses it. */
export function addSet(stem: string, files: Named): void {
  let name = stem;
  for (let number = 2; lookUp(state.sets, name); number++) name = `${stem}-${number}`;
  state.sets.push([name, files]);
  state.rules = name;
}

export class RuleFiles {
  private readonly engine = new Engine();
  private readonly sets = byId<HTMLSelectElement>("set");
  private readonly names = byId<HTMLSelectElement>("file");
  private readonly editor: Editor;
  private bundled: string[] = [];
  private files: Named = [];
  private faults: Fault[] = [];

  constructor(symbols: () => Symbols, private readonly onEdit: () => void, onChoice: () => void) {
    this.editor = new Editor(byId("rules"), { label: "Rules", symbols, onChange: (text) => this.edit(text) });
    this.names.addEventListener("change", () => this.open(this.names.value));
    this.sets.addEventListener("change", () => {
      state.rules = this.sets.value;
      onChoice();
    });
    byId("new-set").addEventListener("click", () => {
      addSet("my-rules", [["my.rules", NEW_SET.text]]);
      question().goal = NEW_SET.goal;
      onChoice();
    });
    onFiles(byId("open-rules"), (files) => {
      addSet(`my-${files[0][0].replace(/\..*/, "")}`, files);
      onChoice();
    });
    byId("delete-set").addEventListener("click", () => {
      if (!confirm(`Delete ${state.rules} from this browser?`)) return;
      const isOther = ([name]: [string, unknown]) => name !== state.rules;
      Object.assign(state, { sets: state.sets.filter(isOther), questions: state.questions.filter(isOther), rules: GOALS[0][0] });
      onChoice();
    });
    byId("save-rules").addEventListener("click", () => download(this.names.value, this.editor.text));
  }

  async show(): Promise<void> {
    if (!this.bundled.length) this.bundled = (await this.engine.ask("bundled", {})).value ?? [];
    this.files = ownFiles() ?? (await this.engine.ask("source", { rules: state.rules })).value ?? [];
    const names = this.files.map(([name]) => name);
    this.listSets();
    fill(this.names, names, "");
    this.faults = [];
    this.open(names.find((name) => /\.(rules|imcl)$/.test(name)) ?? names[0] ?? "");
  }

  mark(faults: Fault[]): void {
    this.faults = faults;
    this.editor.mark(faults, `${state.rules}/${this.names.value}`);
  }

  reveal(fault: Fault): void {
    const name = fault.file.replace(/^.*\//, "");
    if (lookUp(this.files, name) === undefined) return;
    if (name !== this.names.value) this.open(name);
    this.editor.reveal(fault);
  }

  private listSets(): void {
    byId("delete-set").hidden = !ownFiles();
    fill(this.sets, [...new Set([...state.sets.map(([name]) => name), ...this.bundled, state.rules])], state.rules);
  }

  private open(name: string): void {
    this.names.value = name;
    this.editor.open(lookUp(this.files, name) ?? "");
    this.mark(this.faults);
  }

  private edit(text: string): void {
    if (!ownFiles()) {
      const asked = structuredClone(question());
      addSet(`my-${state.rules}`, this.files);
      state.questions.push([state.rules, asked]);
      this.listSets();
    }
    this.files = ownFiles() ?? [];
    const file = this.files.find(([name]) => name === this.names.value);
    if (file) file[1] = text;
    save();
    this.onEdit();
  }
}
