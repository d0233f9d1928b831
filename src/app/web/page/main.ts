// The page: its tabs, and links to what they show.

import { derive } from "./derive";
import { announce, byId } from "./dom";
import { library } from "./engine";
import { exercising } from "./exercises";
import { type Panel, type Tab, save, state } from "./state";
import { validate } from "./validate";

const PANELS: Record<Tab, Panel> = { derive, validate, exercises: exercising };
const TABS = Object.keys(PANELS) as Tab[];
const shown = new Set<Tab>();

function turnTo(tab: Tab): void {
  state.tab = tab;
  save();
  for (const other of TABS) {
    byId(other).hidden = other !== tab;
    byId(`to-${other}`).ariaCurrent = String(other === tab);
  }
  if (!shown.has(tab)) void PANELS[tab].show();
  shown.add(tab);
}

/** A link is followed once and then leaves the address, or each reload would undo the work since. */
function followLink(): void {
  const link = new URLSearchParams(location.hash.slice(1));
  const tab = TABS.find((it) => PANELS[it].follow(link));
  if (tab) shown.delete(tab);
  history.replaceState(null, "", location.pathname + location.search);
  turnTo(tab ?? state.tab);
}

async function copyLink(): Promise<void> {
  const address = `${location.href.replace(/#.*/, "")}#${new URLSearchParams(PANELS[state.tab].link())}`;
  const field = Object.assign(byId<HTMLInputElement>("link"), { value: address, hidden: false });
  field.select();
  try {
    await navigator.clipboard.writeText(address);
    announce("The link is copied.");
  } catch {
    announce("Copy this link.");
  }
}

for (const tab of TABS) byId(`to-${tab}`).addEventListener("click", () => turnTo(tab));
byId("copy-link").addEventListener("click", copyLink);
byId("link").addEventListener("blur", () => {
  byId("link").hidden = true;
  announce("");
});
addEventListener("hashchange", followLink);
library.catch((error: unknown) => {
  const isFile = location.protocol === "file:";
  announce(isFile ? "A browser runs this page only from a web server. Try `python3 -m http.server` in its folder." : `Gentzen could not be loaded: ${error}`);
});
followLink();
