// Showing what the library answers.

import { button, download, make } from "./dom";
import type { Fault, Named, Report } from "./protocol";

const TONES = ["yes", "no", "unusable", "undecided"];
const ENDINGS: Named = [["html", "html"], ["latex", "tex"], ["dot", "dot"]];

export function faultList(faults: Fault[], reveal?: (fault: Fault) => void): HTMLElement {
  const item = (fault: Fault) => {
    const place = [fault.file.replace(/^.*\//, ""), ...(fault.position ?? [])].join(":");
    const help = fault.help ? [make("div", { className: "help" }, fault.help)] : [];
    return make("li", {}, ...(reveal ? [button("place", () => reveal(fault), place), " "] : []), fault.message, ...help);
  };
  return make("ul", { className: "faults" }, ...faults.map(item));
}

export function verdict(status: number, words: string): HTMLElement {
  return make("p", { className: `verdict ${TONES[status]}`, role: "status" }, words);
}

/** One of the library's pages. It runs its own script, and can reach nothing of this page. */
export function page(html: string, title: string): HTMLElement {
  const frame = make("iframe", { title });
  frame.sandbox.add("allow-scripts");
  frame.srcdoc = html;
  return frame;
}

export function picture(text: string, format: string, title: string): HTMLElement[] {
  if (!text) return [];
  const ending = ENDINGS.find(([name]) => name === format)?.[1] ?? "txt";
  const saving = button("quiet save", () => download(`${title.toLowerCase()}.${ending}`, text), "Download this view");
  return [format === "html" ? page(text, title) : make("pre", { className: "picture", tabIndex: 0 }, text), saving];
}

export function showReport(parent: HTMLElement, report: Report, format: string, reveal?: (fault: Fault) => void): void {
  const headline = verdict(report.status, report.checked ? `${report.verdict}, and checked by the kernel` : report.verdict);
  // A page says all this itself, but can't lead to the editors.
  const hasPage = format === "html" && report.picture !== "";
  const faults = hasPage ? report.errors.filter((fault) => fault.position) : report.errors;
  const words = hasPage || faults.length ? [] : [make("pre", { className: "words" }, report.words)];
  const notes = report.notes.map((note) => make("p", { className: "help" }, `note: ${note}`));
  parent.replaceChildren(headline, faultList(faults, reveal), ...words, ...notes, ...picture(report.picture, format, "Derivation"));
}
