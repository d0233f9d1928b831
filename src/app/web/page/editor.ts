// An editor that marks errors in place, and turns the ASCII spellings of symbols into symbols.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import { Decoration, EditorView, MatchDecorator, ViewPlugin, keymap, lineNumbers } from "@codemirror/view";
import { button } from "./dom";
import type { Fault, Symbols } from "./protocol";

export interface Manner {
  label: string;
  onChange(text: string): void;
  /** If it is there, the editor has one line, and Enter calls this. */
  onEnter?(): void;
  symbols?(): Symbols;
}

const MARK = /[-|=<>~&*/\\^+!_]/;
/** A run of marks, or a name as in LaTeX. Words such as `or` are left alone, as they may be meant as words. */
const SPELLING = new RegExp(`(?:\\\\[A-Za-z]+|${MARK.source}+)$`);
/** Single marks that are only guesses at a symbol, and so are not replaced unasked. */
const DOUBTFUL = /^[-|\\+_!^]$/;

const LAYOUT = /(^\s*#.*|\s\s#.*)|(^\s*-{3,}.*)|(^(?:format|title|import|section|symbol|sort|judge?ment|function|exercise)\b)/g;
const marker = new MatchDecorator({
  regexp: LAYOUT,
  decoration: (found) => Decoration.mark({ class: found[1] ? "comment" : found[2] ? "bar" : "keyword" }),
});
const highlighting = ViewPlugin.define(
  (view) => ({
    marks: marker.createDeco(view),
    update(update) {
      this.marks = marker.updateDeco(update, this.marks);
    },
  }),
  { decorations: (plugin) => plugin.marks },
);

/** Replaces a spelling once the next key shows that it is whole. Undo takes that back. */
function spelling(symbols: () => Symbols): Extension {
  return EditorView.inputHandler.of((view, from, to, typed, insert) => {
    const line = view.state.doc.lineAt(from);
    const before = line.text.slice(0, from - line.from);
    const spelt = SPELLING.exec(before)?.[0];
    const isQuoted = before.split('"').length % 2 === 0;
    if (!spelt || typed.length !== 1 || from !== to || isQuoted || DOUBTFUL.test(spelt) || /^symbol\b|#/.test(before)) return false;
    if ((/[A-Za-z]$/.test(spelt) ? /[A-Za-z]/ : MARK).test(typed)) return false;
    const all = symbols();
    const symbol = (all.find(([, ways]) => ways[0] === spelt) ?? all.find(([, ways]) => ways.includes(spelt) || ways.includes(spelt.replace(/^\\(?=\w)/, ""))))?.[0];
    if (!symbol) return false;
    view.dispatch(insert());
    view.dispatch({ changes: { from: from - spelt.length, to: from, insert: symbol }, annotations: isolateHistory.of("full") });
    return true;
  });
}

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension[];
  /** The one that a symbol goes into when its button is pressed. */
  private static latest?: Editor;

  constructor(parent: HTMLElement, { label, onChange, onEnter, symbols }: Manner) {
    const oneLine = (enter: () => void) => [
      keymap.of([{ key: "Enter", run: () => (enter(), true) }]),
      EditorView.clipboardInputFilter.of((text) => text.trim().replace(/\s*\n\s*/g, " ")),
      EditorView.lineWrapping,
    ];
    this.extensions = [
      onEnter ? oneLine(onEnter) : [lineNumbers(), lintGutter(), highlighting],
      symbols ? spelling(symbols) : [],
      history(),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.domEventObservers({ focus: () => void (symbols && (Editor.latest = this)) }),
      EditorView.updateListener.of((update) => update.docChanged && onChange(this.text)),
    ];
    this.view = new EditorView({ parent, extensions: this.extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Shows another text, which is no change and has no history. */
  open(doc: string): void {
    this.view.setState(EditorState.create({ doc, extensions: this.extensions }));
    this.view.scrollDOM.scrollTo(0, 0);
  }

  focus(): void {
    this.view.focus();
  }

  /** Marks those of `faults` that are in `file`, which is what this shows. */
  mark(faults: Fault[], file: string): void {
    const own = faults.filter((fault) => fault.file === file);
    const diagnostics = own.map((fault): Diagnostic => {
      const message = fault.help ? `${fault.message}\n${fault.help}` : fault.message;
      return { ...this.range(fault), severity: "error", message };
    });
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  reveal(fault: Fault): void {
    const { from, to } = this.range(fault);
    this.view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.focus();
  }

  /** A row of buttons that type `symbols`, into `fallback` if no editor on show has had the focus. */
  static palette(parent: HTMLElement, symbols: Symbols, fallback?: Editor): void {
    const key = ([symbol, ways]: Symbols[number]) => {
      const type = () => {
        const view = (Editor.latest?.view.dom.offsetParent ? Editor.latest : fallback)?.view;
        view?.dispatch(view.state.replaceSelection(symbol));
        view?.focus();
      };
      return Object.assign(button("key", type, symbol), { title: `Or type ${ways.slice(0, 3).join("   ")}` });
    };
    parent.replaceChildren(...symbols.map(key));
  }

  private range({ span }: Fault): { from: number; to: number } {
    const bytes = new TextEncoder().encode(this.text);
    const index = (byte = 0) => Math.min(new TextDecoder().decode(bytes.subarray(0, byte)).length, this.view.state.doc.length);
    return { from: index(span?.start), to: index(span?.end) };
  }
}
