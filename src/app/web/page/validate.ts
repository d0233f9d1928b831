// The tab that validates a document against a schema.

import { byId, make } from "./dom";
import { Editor } from "./editor";
import { stoppedBy } from "./engine";
import { showReport } from "./output";
import type { Fault } from "./protocol";
import { type Panel, save, state } from "./state";

const output = byId("validate-output");
const kind = byId<HTMLSelectElement>("kind");
const format = byId<HTMLSelectElement>("validate-format");
const engine = stoppedBy(byId("validate-stop"));

function editor(part: "schema" | "document", label: string): Editor {
  const onChange = (text: string) => {
    state[part] = text;
    save();
  };
  return new Editor(byId(part), { label, onChange });
}

const schema = editor("schema", "Schema");
const instance = editor("document", "Document");

/** The other kinds are bundled, and have no file. */
function hasSchema(): boolean {
  return ["rnc", "rng", "xsd"].includes(state.kind);
}

/** Turns to the kind that a pasted schema plainly has. */
function guessKind(): void {
  const root = /^\s*(?:<\?[^>]*>\s*|<!--(?:(?!-->)[^])*-->\s*|<!DOCTYPE[^>]*>\s*)*<(?:[\w.-]+:)?(\w+)/.exec(state.schema.slice(0, 5000))?.[1];
  if (hasSchema()) state.kind = root === undefined ? (/^\s*</.test(state.schema) ? state.kind : "rnc") : root === "schema" ? "xsd" : "rng";
}

function showKind(): void {
  kind.value = state.kind;
  byId("schema").hidden = !hasSchema();
  save();
}

async function run(): Promise<void> {
  guessKind();
  showKind();
  const job = {
    schema: hasSchema() ? `schema.${state.kind}` : state.kind,
    document: state.kind === "oda" ? "document.imcl" : "document.xml",
  };
  const files: [string, string][] = [[`schema.${state.kind}`, state.schema], [job.document, state.document]];
  output.replaceChildren(make("p", { className: "verdict" }, "searching…"));
  const { value, refusal } = await engine.ask("validate", job, { files, format: format.value });
  const report = value ?? refusal;
  schema.mark(report.errors, job.schema);
  instance.mark(report.errors, job.document);
  showReport(output, report, format.value, (fault: Fault) => (fault.file === job.schema ? schema : instance).reveal(fault));
}

byId("run-validation").addEventListener("click", run);
format.addEventListener("change", run);
kind.addEventListener("change", () => {
  state.kind = kind.value;
  showKind();
});

export const validate: Panel = {
  show() {
    schema.open(state.schema);
    instance.open(state.document);
    return run();
  },
  link: () => [["kind", state.kind], ["schema", hasSchema() ? state.schema : ""], ["document", state.document]],
  follow(link) {
    const linked = link.get("document");
    if (linked === null) return false;
    const known = [...kind.options].find((option) => option.value === link.get("kind"));
    Object.assign(state, { kind: known?.value ?? "rnc", schema: link.get("schema") ?? "", document: linked });
    return true;
  },
};
