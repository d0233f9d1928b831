// The user's work, which the browser keeps, and the links that carry part of it.

import { announce } from "./dom";
import { FIRST_SHEET, SCHEMA_EXAMPLE } from "./examples";
import type { Move, Named } from "./protocol";

export type Tab = "derive" | "validate" | "exercises";

/** What is asked of one rule set. */
export interface Question {
  goal: string;
  facts: string;
  names: Named;
  /** Those of the derivation by hand, if that is on show. */
  moves: Move[] | null;
}

export interface Answer {
  moves: Move[];
  /** The derivation by hand, as numbered lines. */
  clicked: string;
  typed: string;
  isTyped: boolean;
}

export interface State {
  tab: Tab;
  rules: string;
  /** The user's own sets, each with its files. */
  sets: [name: string, files: Named][];
  questions: [rules: string, question: Question][];
  kind: string;
  schema: string;
  document: string;
  /** The sheet, and then the files that it names. */
  sheet: Named;
  exercise: number;
  student: string;
  /** By the name and the goal of the exercise, so that they outlive another sheet. */
  answers: [key: string, answer: Answer][];
}

/** Several courses may share a site. */
const KEY = `gentzen 1 ${location.pathname.replace(/index\.html$/, "")}`;

function stored(): Partial<State> {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? "{}");
  } catch {
    return {};
  }
}

export const state: State = {
  tab: "derive",
  rules: "deduction",
  sets: [],
  questions: [],
  ...SCHEMA_EXAMPLE,
  sheet: FIRST_SHEET,
  exercise: 0,
  student: "",
  answers: [],
  ...stored(),
};

// Another tab of the browser has saved. Its sets and answers must not be lost when this one does.
addEventListener("storage", (event) => {
  if (event.key !== KEY) return;
  const { sets = [], answers = [] } = stored();
  const merge = <T>(ours: [string, T][], theirs: [string, T][]) => [...new Map([...ours, ...theirs])];
  Object.assign(state, { sets: merge(state.sets, sets), answers: merge(state.answers, answers) });
});

export function save(): void {
  try {
    localStorage.setItem(KEY, JSON.stringify(state));
  } catch {
    announce("This browser can't keep your work, so a reload loses it. Download it, or copy a link.");
  }
}

export function lookUp<T>(entries: [string, T][], key: string): T | undefined {
  return entries.find((entry) => entry[0] === key)?.[1];
}

/** The value for `key`, which `first` makes if there is none. */
export function entry<T>(entries: [string, T][], key: string, first: () => T): T {
  return lookUp(entries, key) ?? entries[entries.push([key, first()]) - 1][1];
}

/** The parameters of a link whose names start with `prefix`. */
export function prefixed(link: URLSearchParams, prefix: string): Named {
  return [...link].filter(([name]) => name.startsWith(prefix)).map(([name, text]) => [name.slice(prefix.length), text]);
}

export function withPrefix(entries: Named, prefix: string): Named {
  return entries.map(([name, text]) => [prefix + name, text]);
}

/** What each tab of the page does. */
export interface Panel {
  show(): Promise<void>;
  /** The parameters of a link to what it shows. */
  link(): Named;
  /** Takes on what a link holds, if that is for this panel. */
  follow(link: URLSearchParams): boolean;
}
