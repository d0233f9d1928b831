// A derivation by hand: click an open goal, pick a rule, and fill in what that leaves open.

import { button, make } from "./dom";
import { Editor } from "./editor";
import { showReport, verdict } from "./output";
import type { Choice, Draft, Move, Named, Reply, Symbols } from "./protocol";

export interface Task {
  moves: Move[];
  symbols: Symbols;
  /** Whether the search may close a goal. */
  maySearch: boolean;
  play(moves: Move[]): Promise<Reply<Draft>>;
  /** Told of each draft that is shown. */
  keep(moves: Move[], draft: Draft): void;
}

export class Hand {
  private chosen = -1;
  private readonly refusal = make("p", { className: "refusal", role: "alert" });

  constructor(private readonly parent: HTMLElement, private readonly task: Task) {}

  /** Under edited rules, the moves that no longer hold are left out. */
  async start(): Promise<void> {
    for (let count = this.task.moves.length; count >= 0; count--) {
      const moves = this.task.moves.slice(0, count);
      const { value, refusal } = await this.task.play(moves);
      if (value) return this.show(moves, value);
      if (count === 0 || refusal.verdict === "undecided") return showReport(this.parent, refusal, "text");
    }
  }

  private async play(moves: Move[]): Promise<void> {
    const { value, refusal } = await this.task.play(moves);
    if (!value) {
      if (!this.refusal.isConnected) this.parent.append(this.refusal);
      this.refusal.textContent = refusal.errors[0]?.message ?? refusal.words;
      return;
    }
    this.show(moves, value);
    this.parent.querySelector<HTMLElement>(".goal[aria-pressed=true]")?.focus();
  }

  private show(moves: Move[], draft: Draft): void {
    const open = (at: number): number[] => (draft.steps[at].is_open ? [at] : draft.steps[at].premises.flatMap(open));
    const near = moves.at(-1)?.step ?? draft.root;
    this.chosen = [...open(near), ...open(draft.root)][0] ?? -1;
    this.task.moves = moves;
    this.task.keep(moves, draft);
    this.draw(draft);
  }

  private draw(draft: Draft): void {
    const { moves } = this.task;
    const left = draft.steps.filter((step) => step.rule === null && !step.is_closed).length;
    const progress = draft.report
      ? verdict(0, "done, and checked by the kernel")
      : make("p", { className: "verdict", role: "status" }, left === 1 ? "1 goal is open" : `${left} goals are open`);
    const undo = Object.assign(button("", () => this.play(moves.slice(0, -1)), "Undo"), { disabled: !moves.length });
    const scrolled = this.parent.querySelector(".paper")?.scrollLeft ?? 0;
    const paper = make("div", { className: "paper" }, this.tree(draft, draft.root));
    this.refusal.textContent = "";
    this.parent.replaceChildren(make("div", { className: "row spread" }, progress, undo), paper, this.refusal, ...this.menu(draft));
    paper.scrollLeft = scrolled;
  }

  private tree(draft: Draft, at: number): HTMLElement {
    const step = draft.steps[at];
    const choose = () => {
      this.chosen = at;
      this.draw(draft);
      this.parent.querySelector<HTMLElement>(".choices button")?.focus();
    };
    if (step.is_open) return Object.assign(button("goal", choose, step.judgement), { ariaPressed: String(at === this.chosen) });
    if (step.rule === null && !step.is_closed) {
      return make("span", { className: "waiting", title: "This waits for what another premise gives" }, step.judgement);
    }
    return make(
      "div",
      { className: step.is_closed ? "step closed" : "step" },
      make("div", { className: "premises" }, ...step.premises.map((premise) => this.tree(draft, premise))),
      make("span", { className: "name" }, step.rule ?? (step.is_assumed ? "fact" : "search")),
      make("span", { className: "conclusion" }, step.judgement),
    );
  }

  private move(choice: string | null, values: Named = []): Promise<void> {
    return this.play([...this.task.moves, { step: this.chosen, choice, values }]);
  }

  private menu(draft: Draft): HTMLElement[] {
    const step = draft.steps[this.chosen];
    if (!step) return [];
    const offer = (name: string, needs: string[], pick: (item: HTMLElement) => void) => {
      const parts = needs.map((text) => make("span", {}, text));
      const item: HTMLElement = make("li", {}, button("choice", () => pick(item), make("b", {}, name), " ", ...parts));
      return item;
    };
    const items = step.choices.map((choice, at) => offer(choice.rule, choice.premises, (item) => this.pick(choice, String(at + 1), item)));
    if (step.is_assumed || this.task.maySearch) items.push(offer(step.is_assumed ? "A fact" : "Search", [], () => this.move(null)));
    const heading = step.choices.length || step.is_assumed ? "Rules for " : "No rule gives ";
    return [make("h3", {}, heading, make("code", {}, step.judgement)), make("ul", { className: "choices" }, ...items)];
  }

  private pick(choice: Choice, number: string, item: HTMLElement): void {
    if (!choice.open.length) return void this.move(number);
    const apply = () => this.move(number, editors.map((editor, at) => [choice.open[at], editor.text]));
    const form = make("div", { className: "values" });
    const editors = choice.open.map((name) => {
      const box = make("div", { className: "line" });
      form.append(make("div", { className: "row" }, make("code", {}, `${name} =`), box));
      return new Editor(box, { label: `Term for ${name}`, onChange() {}, onEnter: apply, symbols: () => this.task.symbols });
    });
    const keys = make("div", { className: "keys" });
    Editor.palette(keys, this.task.symbols, editors[0]);
    form.append(make("div", { className: "row spread" }, keys, button("main", apply, "Apply")), this.refusal);
    this.parent.querySelector(".values")?.remove();
    this.refusal.textContent = "";
    item.append(form);
    editors[0].focus();
  }
}
