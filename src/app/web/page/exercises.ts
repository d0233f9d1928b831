// The tab in which a student solves a sheet. Its marks are those that `gentzen grade` gives the download.

import { afterPause, announce, button, byId, download, make, onFiles } from "./dom";
import { Editor } from "./editor";
import { Engine, stoppedBy } from "./engine";
import { Hand } from "./hand";
import { faultList, page, showReport, verdict } from "./output";
import type { Exercise, Mark, Named } from "./protocol";
import { type Answer, type Panel, entry, lookUp, prefixed, save, state, withPrefix } from "./state";

const ANSWERS = "answers.txt";

const student = byId<HTMLInputElement>("student");
const card = byId<HTMLDetailsElement>("rule-card");
const engine = stoppedBy(byId("exercise-stop"));
const [marker, printer] = [new Engine(), new Engine()];

let exercises: Exercise[] = [];
let marks: Mark[] = [];

const sheet = () => state.sheet[0][0];
const current = () => exercises[state.exercise];
const keyOf = (exercise: Exercise) => JSON.stringify([exercise.name, exercise.goal]);

function answer(exercise = current()): Answer {
  return entry(state.answers, keyOf(exercise), () => ({ moves: [], clicked: "", typed: "", isTyped: false }));
}

const markSoon = afterPause(mark);
const typed = new Editor(byId("typed"), {
  label: "Answer",
  symbols: () => current()?.symbols ?? [],
  onChange(text) {
    answer().typed = text;
    save();
    markSoon();
  },
});

/** An exercise's part of the answer file. Any one right derivation earns the marks, so it has both kinds. */
function section(exercise: Exercise): string {
  const { clicked, typed: lines, isTyped } = lookUp(state.answers, keyOf(exercise)) ?? { clicked: "", typed: "", isTyped: false };
  const heading = `exercise ${exercise.name}\n`;
  // Of several wrong ones, the last gets the feedback.
  const tries = (isTyped ? [clicked, lines] : [lines, clicked]).filter((text, at, all) => text.trim() && all.lastIndexOf(text) === at);
  return tries.map((it) => `${heading}${it.trimEnd()}\n\n`).join("");
}

function answerFile(): string {
  return `# Answers of ${state.student}\n\n${exercises.map(section).join("")}`;
}

function drawList(): void {
  const item = (exercise: Exercise, at: number) => {
    const choose = () => {
      state.exercise = at;
      showExercise();
    };
    const isRight = marks[at]?.verdict === "checked";
    const score = make("span", { className: "score" }, `${isRight ? "✓ " : ""}${marks[at]?.earned ?? 0} / ${exercise.marks}`);
    const link = button(isRight ? "solved" : "", choose, make("span", {}, `${at + 1}. ${exercise.name}`), score);
    return make("li", {}, Object.assign(link, { ariaCurrent: String(at === state.exercise) }));
  };
  const sum = (numbers: number[]) => Number(numbers.reduce((a, b) => a + b, 0).toFixed(6));
  byId("exercise-list").replaceChildren(...exercises.map(item));
  byId("total").textContent = `${sum(marks.map((it) => it.earned))} of ${sum(exercises.map((it) => it.marks))} marks`;
}

async function graded(text: string): Promise<Mark[]> {
  const files: Named = [...state.sheet, [ANSWERS, text]];
  return (await marker.ask("grade", { sheet: sheet(), answers: ANSWERS }, { files })).value ?? [];
}

/** Marks the whole file, and then what is being typed by itself, so that its errors have their places in it. */
async function mark(): Promise<void> {
  marks = await graded(answerFile());
  drawList();
  if (!current() || !answer().isTyped) return;
  const heading = `exercise ${current().name}\n`;
  const shift = new TextEncoder().encode(heading).length;
  const own = (await graded(heading + typed.text))[state.exercise];
  const faults = (own?.errors ?? []).map((fault) => ({
    ...fault,
    span: fault.span && { start: fault.span.start - shift, end: fault.span.end - shift },
    position: fault.position && ([fault.position[0] - 1, fault.position[1]] as [number, number]),
  }));
  const isRight = own?.verdict === "checked";
  const words = isRight ? "right, and checked by the kernel" : (own?.verdict ?? "no line concludes this goal yet");
  typed.mark(faults, ANSWERS);
  byId("typed-feedback").replaceChildren(verdict(isRight ? 0 : own?.verdict ? 1 : 3, words), faultList(faults, (it) => typed.reveal(it)));
}

async function showRules(): Promise<void> {
  if (!card.open || !current()) return;
  const { value } = await printer.ask("read", { rules: current().rules }, { files: state.sheet, format: "html" });
  byId("rule-page").replaceChildren(page(value?.picture ?? "", "Rules"));
}

async function showExercise(): Promise<void> {
  const [exercise, at, { isTyped, moves }] = [current(), state.exercise, answer()];
  save();
  drawList();
  byId("exercise-name").textContent = `${at + 1}. ${exercise.name}`;
  byId("exercise-text").textContent = exercise.text ?? "";
  byId("exercise-goal").textContent = exercise.goal;
  byId("barred").textContent = exercise.barred.length ? `Not allowed here: ${exercise.barred.join(", ")}` : "";
  byId("clicking").ariaPressed = String(!isTyped);
  byId("typing").ariaPressed = String(isTyped);
  byId("typing-area").hidden = !isTyped;
  const board = make("div", { className: "hand" });
  byId("board").replaceChildren(board);
  void showRules();
  if (isTyped) {
    typed.open(answer().typed);
    Editor.palette(byId("typed-keys"), exercise.symbols, typed);
    return mark();
  }
  await new Hand(board, {
    moves,
    symbols: exercise.symbols,
    maySearch: false,
    play: (played) => engine.ask("exercise", { sheet: sheet(), exercise: at, moves: played }, { files: state.sheet }),
    keep(played, draft) {
      Object.assign(answer(exercise), { moves: played, clicked: played.length ? draft.typed : "" });
      save();
      markSoon();
    },
  }).start();
}

async function show(): Promise<void> {
  const { value, refusal } = await engine.ask("sheet", { sheet: sheet() }, { files: state.sheet });
  [exercises, marks] = [value?.exercises ?? [], []];
  student.value = state.student;
  byId("sheet-title").textContent = value?.title ?? sheet();
  byId("exercise").hidden = !value;
  byId("sheet-faults").replaceChildren();
  if (refusal) {
    drawList();
    showReport(byId("sheet-faults"), refusal, "text", () => {});
    return byId("sheet-faults").append(make("p", { className: "help" }, "Open a sheet together with the files that it names."));
  }
  if (!current()) state.exercise = 0;
  await showExercise();
}

function takeSheet(files: Named): boolean {
  const main = files.find(([name]) => name.endsWith(".sheet")) ?? files[0];
  if (!main) return false;
  const next = [main, ...files.filter((it) => it !== main)];
  if (JSON.stringify(next) !== JSON.stringify(state.sheet)) Object.assign(state, { sheet: next, exercise: 0 });
  return true;
}

onFiles(byId("open-sheet"), (files) => takeSheet(files) && show());
student.addEventListener("input", () => {
  state.student = student.value;
  save();
});
for (const [id, isTyped] of [["clicking", false], ["typing", true]] as const) {
  byId(id).addEventListener("click", () => {
    const it = answer();
    if (isTyped && !it.typed.trim()) it.typed = it.clicked || `1. ${current().goal}    by ?\n`;
    it.isTyped = isTyped;
    return showExercise();
  });
}
card.addEventListener("toggle", showRules);
byId("hand-in").addEventListener("click", () => {
  const name = state.student.trim().replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  if (!name) announce("The file is called answers.txt. Give your name first, and it is called after you.");
  download(`${name || "answers"}.txt`, answerFile());
});

export const exercising: Panel = {
  show,
  link: () => withPrefix(state.sheet, "sheet:"),
  follow: (link) => takeSheet(prefixed(link, "sheet:")),
};
