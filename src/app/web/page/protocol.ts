// What the page and the library say to each other. `../jobs.rs` has the same types.

/** Names with their texts. A list and not an object, as the names come from links and files. */
export type Named = [name: string, text: string][];
export type Symbols = [symbol: string, spellings: string[]][];

export interface Move { step: number; choice: string | null; values: Named }

export interface Fault {
  file: string;
  position: [line: number, column: number] | null;
  /** In bytes of UTF-8. */
  span: { start: number; end: number } | null;
  message: string;
  help: string | null;
}

export interface Report {
  verdict: string;
  /** The exit status of the command line. */
  status: number;
  checked: boolean;
  errors: Fault[];
  notes: string[];
  words: string;
  picture: string;
}

export interface Choice { rule: string; premises: string[]; open: string[] }

export interface Step {
  judgement: string;
  rule: string | null;
  premises: number[];
  is_open: boolean;
  is_closed: boolean;
  is_assumed: boolean;
  choices: Choice[];
}

export interface Draft { steps: Step[]; root: number; typed: string; report: Report | null }

export interface Exercise {
  name: string;
  text: string | null;
  marks: number;
  goal: string;
  rules: string;
  symbols: Symbols;
  barred: string[];
}

export interface Mark { earned: number; verdict: string | null; errors: Fault[] }

/** For each kind of job, what it is given and what it gives. */
export interface Jobs {
  bundled: [object, string[]];
  source: [{ rules: string }, Named];
  read: [{ rules: string; goal?: string }, { title: string | null; symbols: Symbols; errors: Fault[]; picture: string | null }];
  prove: [{ rules: string; goal: string }, Report];
  trace: [{ rules: string; goal: string }, Report];
  validate: [{ schema: string; document: string }, Report];
  "by-hand": [{ rules: string; goal: string; moves: Move[] }, Draft];
  sheet: [{ sheet: string }, { title: string | null; exercises: Exercise[] }];
  exercise: [{ sheet: string; exercise: number; moves: Move[] }, Draft];
  grade: [{ sheet: string; answers: string }, Mark[]];
}

export interface Setting { files?: Named; with?: string[]; names?: Named; format?: string; all_failures?: boolean }

export type Reply<T> = { value: T; refusal?: undefined } | { value?: undefined; refusal: Report };

/** What the worker sends: a reply, or why the library stopped. A worker that is spent must not be asked again. */
export type WorkerMessage = { reply?: Reply<unknown>; failure?: string; isSpent: boolean };
