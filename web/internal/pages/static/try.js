// The editor of the Try it page. It calls POST /validate, as any client would.

function element(tag, className, text) {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

// Returns the function that validates again, or nothing on other pages.
export function setUpTrying(root) {
  const form = document.getElementById("try");
  if (!form) return;
  const [text, marks, kind, fragment, outcome] = ["text", "marks", "kind", "fragment", "outcome"].map((id) => document.getElementById(id));
  let latest = 0;
  let typing;

  function drawLines(faults) {
    const severities = new Map(faults.toReversed().map((fault) => [fault.line, fault.severity]));
    const count = Math.min(text.value.split("\n").length, 20000);
    marks.replaceChildren(...Array.from({ length: count }, (_, i) => element("span", severities.get(i + 1) ?? "", i + 1)));
    marks.scrollTop = text.scrollTop;
  }

  function goTo({ line, column }) {
    const before = text.value.split("\n").slice(0, line - 1).reduce((sum, one) => sum + one.length + 1, 0);
    text.focus();
    text.selectionStart = text.selectionEnd = before + (column ?? 1) - 1;
    text.scrollTop = (marks.children[line - 1]?.offsetTop ?? 0) - text.clientHeight / 2;
  }

  function describe(fault) {
    const item = element("li", fault.severity, "");
    if (fault.line) item.append(Object.assign(element("button", "", `Line ${fault.line}`), { type: "button", onclick: () => goTo(fault) }));
    item.append(element("code", "", `${fault.stage} ${fault.instanceLocation}`), element("p", "", fault.message));
    return item;
  }

  function show(answer) {
    const verdicts = answer.results ?? (answer.checked ? [answer] : []);
    const faults = ["error", "warning"].flatMap((severity) => verdicts.flatMap((v) => v[`${severity}s`] ?? []).map((fault) => ({ ...fault, severity })));
    const [tone, word] = answer.valid ? ["compatible", "Valid"] : answer.title ? ["unknown", "Not checked"] : ["breaking", "Invalid"];
    const checked = answer.checked && `Checked: ${answer.checked.join(", ")}.${answer.checked.includes("data") ? "" : " The data was not checked."}`;
    const note = answer.title ? `${answer.title} ${answer.detail ?? ""}` : (checked ?? `${verdicts.length} events.`);
    const list = element("ul", "faults", "");
    list.append(...faults.slice(0, 200).map(describe));
    outcome.replaceChildren(element("span", `badge ${tone}`, word), element("p", "muted", note), list);
    drawLines(faults);
  }

  async function validate() {
    const mine = ++latest;
    if (!text.value.trim()) return outcome.replaceChildren(element("p", "muted", "Paste something to check it."));
    const isDocument = kind.value.includes("/");
    const address = form.dataset.schema + (fragment.value && `#${fragment.value}`);
    const query = isDocument ? `?schema=${encodeURIComponent(address)}` : kind.value === "cne" ? "?envelope=cne" : "";
    const answer = await fetch(`${root}/validate${query}`, { method: "POST", body: text.value, headers: { "Content-Type": isDocument ? kind.value : "text/plain" } })
      .then((response) => response.json())
      .catch(() => ({ title: "The server cannot be reached." }));
    if (mine === latest) show(answer);
  }

  text.addEventListener("scroll", () => (marks.scrollTop = text.scrollTop));
  form.addEventListener("input", () => {
    drawLines([]);
    clearTimeout(typing);
    typing = setTimeout(validate, 200);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    validate();
  });
  drawLines([]);
  validate();
  return validate;
}
