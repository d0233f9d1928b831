// Making and finding elements. Text only ever goes in as text.

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function button(className: string, onClick: () => void, ...children: (Node | string)[]): HTMLButtonElement {
  return make("button", { type: "button", className, onclick: onClick }, ...children);
}

export function fill(select: HTMLSelectElement, values: string[], chosen: string): void {
  select.replaceChildren(...values.map((value) => new Option(value, value, false, value === chosen)));
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "text/plain;charset=utf-8" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Hands `take` the names and the texts of the files that the user picks. */
export function onFiles(input: HTMLInputElement, take: (files: [string, string][]) => void): void {
  input.addEventListener("change", async () => {
    const read = async (file: File): Promise<[string, string]> => [file.name, await file.text()];
    const files = await Promise.all([...(input.files ?? [])].map(read));
    input.value = "";
    if (files.length) take(files);
  });
}

/** Says something that belongs to no part of the page. */
export function announce(text: string): void {
  byId("notice").textContent = text;
}

/** `work`, put off until it has not been called for a moment. */
export function afterPause(work: () => void): () => void {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(work, 300);
  };
}
