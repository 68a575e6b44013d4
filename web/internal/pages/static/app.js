// Search, copying and live updates. Every page works without this, except for trying.
import { setUpTrying } from "./try.js";

const page = document.documentElement;
const revalidate = setUpTrying(page.dataset.root);
let latest = 0;

// Swaps the parts marked data-live, so that what was typed stays.
async function refresh() {
  const mine = ++latest;
  const response = await fetch(location.href).catch(() => null);
  const fresh = new DOMParser().parseFromString((await response?.text()) ?? "", "text/html");
  if (mine !== latest || !fresh.documentElement.dataset.state) return;
  const parts = [...fresh.querySelectorAll("[data-live]")];
  if (parts.some((part) => !document.getElementById(part.id))) {
    // It has become another kind of page. An editor stays, under the new heading.
    if (!revalidate) return location.reload();
    parts.splice(0, parts.length, ...parts.filter((part) => part.id === "bar"));
  }
  for (const part of parts) {
    const current = document.getElementById(part.id);
    if (!current.isEqualNode(part)) current.replaceWith(part);
  }
  page.dataset.state = fresh.documentElement.dataset.state;
}

// A browser allows a host few connections, so a hidden tab gives up its own.
let stream;
function listen() {
  stream?.close();
  if (document.hidden) return;
  stream = new EventSource(`${page.dataset.root}/ui/live`);
  stream.onopen = () => (page.dataset.listening = "true");
  stream.onerror = () => stream.readyState === EventSource.CLOSED && setTimeout(listen, 5000);
  stream.onmessage = async ({ data }) => {
    if (data === page.dataset.state) return;
    await refresh();
    revalidate?.();
  };
}
document.addEventListener("visibilitychange", listen);
addEventListener("pagehide", () => stream?.close());
addEventListener("pageshow", ({ persisted }) => persisted && listen());
listen();

const search = document.getElementById("search");
let typing;
search?.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(() => {
    history.replaceState(null, "", search.value ? `?${new URLSearchParams({ q: search.value })}` : location.pathname);
    refresh();
  }, 100);
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || !search || event.target === search) return;
  event.preventDefault();
  search.focus();
});

document.addEventListener("click", async ({ target }) => {
  const source = document.getElementById(target.dataset?.copy);
  if (!source) return;
  getSelection().selectAllChildren(source);
  // Plain HTTP has no clipboard; the text is then left selected.
  const copied = await navigator.clipboard?.writeText(source.textContent).then(() => true, () => false);
  target.textContent = copied ? "Copied" : "Selected";
  setTimeout(() => (target.textContent = "Copy"), 1500);
});
