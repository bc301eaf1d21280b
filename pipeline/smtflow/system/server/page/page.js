// The page that tries the server's systems. Users' text only ever reaches the page as text nodes, never as markup.
"use strict";

const ALTERNATIVES = 3;
const PATIENCE_MS = 15000;
const PATIENCE_MS_A_CHARACTER = 2;
const STALE_MS = 1000; // an old translation is dimmed for this long, so that typing doesn't flicker, and then removed
const SVG = "http://www.w3.org/2000/svg";
const byId = (id) => document.getElementById(id);

let server = null;
let underWay = new AbortController();
let typingTimer, staleTimer;
let links = [];

// The route's answer, or an error whose message is for the user.
async function call(route, parameters, signal) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(parameters) };
  const patience = PATIENCE_MS + PATIENCE_MS_A_CHARACTER * (parameters?.q.length ?? 0);
  const timeout = AbortSignal.timeout(patience);
  let response, body;
  try {
    response = await fetch(route, { ...(parameters && post), signal: AbortSignal.any([signal, timeout]) });
    body = await response.text();
  } catch {
    throw new Error(timeout.aborted
      ? `The server has not answered for ${Math.round(patience / 1000)} seconds. Try again, or with less text.`
      : "The server cannot be reached. Check that it is running, and try again.");
  }
  let answer = null;
  try {
    answer = JSON.parse(body);
  } catch { /* a proxy's page of its own */ }
  if (response.ok && answer) return answer;
  throw new Error(refusal(response.status, answer?.error));
}

function refusal(status, reason) {
  if (status === 429) return "The server is busy. Try again in a moment.";
  if (status >= 502 || typeof reason !== "string") {
    return `The server is not available (status ${status}). Check that it is running, and try again.`;
  }
  if (reason.includes("API key")) return status === 403 ? reason : "This server needs an API key. Enter it above.";
  return reason.replace(/^Invalid request: (.)/, (_, first) => first.toUpperCase());
}

function element(name, className, ...children) {
  const made = document.createElement(name);
  made.className = className;
  made.append(...children);
  return made;
}

// Where both texts can be cut without cutting a link. The blocks between the cuts wrap, as an interlinear gloss does.
function cutsOf(alignment) {
  const sorted = [...alignment].sort((one, other) => one.source[0] - other.source[0]);
  const firstTargets = sorted.map((link) => link.target[0]);
  for (let index = sorted.length - 2; index >= 0; index--) {
    firstTargets[index] = Math.min(firstTargets[index], firstTargets[index + 1]);
  }
  const cuts = [[0, 0]];
  let sourceEnd = 0, targetEnd = 0;
  sorted.forEach(({ source, target }, index) => {
    const cut = [source[0], firstTargets[index]];
    if (index && cut[0] >= sourceEnd && cut[1] >= targetEnd) cuts.push(cut);
    [sourceEnd, targetEnd] = [Math.max(sourceEnd, source[1]), Math.max(targetEnd, target[1])];
  });
  return cuts;
}

// A row for the text from each cut to the next, and the element of each span by its start. Spans count code points.
function markWords(text, spans, cuts) {
  const characters = Array.from(text);
  const ends = new Map(spans);
  const words = new Map();
  const rows = cuts.map((cut, number) => {
    const row = element("div", "row");
    row.dir = "auto";
    for (let start = cut; start < (cuts[number + 1] ?? characters.length);) {
      const end = Math.max(ends.get(start) ?? 0, start + 1);
      const piece = characters.slice(start, end).join("");
      if (ends.has(start)) words.set(start, Object.assign(element("span", "word", piece), { tabIndex: 0 }));
      row.append(words.get(start) ?? piece);
      start = end;
    }
    row.normalize();
    return row;
  });
  return { rows, words };
}

function addLink(from, to) {
  const line = document.createElementNS(SVG, "line");
  from.closest(".diagram").querySelector("svg").append(line);
  for (const word of [from, to]) {
    for (const [event, active] of Object.entries({ mouseenter: true, focus: true, mouseleave: false, blur: false })) {
      word.addEventListener(event, () => [from, to, line].forEach((part) => part.classList.toggle("active", active)));
    }
  }
  return { from, to, line };
}

// All is measured before anything is changed, or the browser would lay out the page again for each link.
function placeLinks() {
  const measured = links.map(({ from, to, line }) => {
    const diagram = from.closest(".diagram");
    const [frame, above, below] = [diagram, from, to].map((part) => part.getBoundingClientRect());
    const middle = (box) => box.left + box.width / 2 - frame.left;
    const ends = { x1: middle(above), y1: above.bottom - frame.top, x2: middle(below), y2: below.top - frame.top };
    const isWrapped = [from, to].some((word) => word.parentElement.offsetHeight > 2 * word.getClientRects()[0]?.height);
    return { diagram, line, ends, isWrapped };
  });
  for (const { diagram, line, ends, isWrapped } of measured) {
    for (const [name, value] of Object.entries(ends)) line.setAttribute(name, value);
    diagram.classList.toggle("wrapped", isWrapped);
  }
}

function showAlignment({ source: sourceText, text, alignment, unknown_words: unknownWords }) {
  const unknown = unknownWords.map((word) => word.span);
  const cuts = cutsOf(alignment);
  const sourceSpans = [...unknown, ...alignment.map((link) => link.source)];
  const source = markWords(sourceText, sourceSpans, cuts.map((cut) => cut[0]));
  const target = markWords(text, alignment.map((link) => link.target), cuts.map((cut) => cut[1]));
  const lines = [];
  source.rows.forEach((row, number) => {
    if (!number || source.rows[number - 1].textContent.includes("\n")) lines.push(element("div", "line"));
    lines.at(-1).append(element("div", "diagram", row, target.rows[number], document.createElementNS(SVG, "svg")));
  });
  byId("alignment").dir = byId("source").matches(":dir(rtl)") ? "rtl" : "ltr";
  byId("alignment").replaceChildren(...lines);
  for (const [start] of unknown) source.words.get(start)?.classList.add("unknown");
  const pairs = alignment.map((link) => [source.words.get(link.source[0]), target.words.get(link.target[0])]);
  links = pairs.filter(([from, to]) => from && to).map(([from, to]) => addLink(from, to));
  placeLinks();
}

function showResult(details) {
  byId("translation").textContent = details?.text ?? "";
  byId("details").hidden = !details;
  links = [];
  if (!details) return;
  showAlignment(details);
  byId("alternatives").replaceChildren(...details.alternatives.map((other) => element("li", "", other.text)));
  byId("alternatives-section").hidden = details.alternatives.length === 0;
}

function showState({ isBusy = false, details = null, problem = "" }) {
  byId("error").textContent = problem;
  byId("error").hidden = !problem;
  byId("copy").hidden = !details;
  const confidence = details ? `Confidence ${details.confidence.toFixed(2)}` : "";
  byId("summary").textContent = isBusy ? "Translating…" : confidence;
  byId("summary").classList.toggle("busy", isBusy);
  for (const id of ["translation", "details"]) byId(id).setAttribute("aria-busy", isBusy);
  if (isBusy) {
    staleTimer ??= setTimeout(showResult, STALE_MS);
  } else {
    staleTimer = clearTimeout(staleTimer);
    showResult(details);
  }
}

async function connect(signal) {
  const systems = await call("systems", null, signal);
  const settings = await call("frontend/settings", null, signal);
  byId("system").replaceChildren(...systems.map((one) => new Option(`${one.name} (${one.source} → ${one.target})`)));
  byId("key-field").hidden = !settings.keyRequired;
  return { systems, ...settings };
}

async function translation(signal) {
  server ??= await connect(signal);
  const { name, source, target } = server.systems[byId("system").selectedIndex];
  const q = byId("source").value;
  byId("source").lang = source;
  byId("translation").lang = target;
  if (!q.trim()) return null;
  if (Array.from(q).length > server.charLimit) {
    const [length, limit] = [Array.from(q).length, server.charLimit].map((count) => count.toLocaleString("en"));
    throw new Error(`The text has ${length} characters, and this server takes ${limit}. Translate it in parts.`);
  }
  const options = { system: name, alternatives: ALTERNATIVES, details: true, api_key: byId("key").value };
  return (await call("translate", { q, source, target, ...options }, signal)).details;
}

// Gives up the request that is under way, so that the server stops working on it.
function translateAfter(milliseconds) {
  underWay.abort();
  clearTimeout(typingTimer);
  const { signal } = underWay = new AbortController();
  showState({ isBusy: Boolean(byId("source").value.trim()) });
  typingTimer = setTimeout(async () => {
    const state = await translation(signal).then((details) => ({ details }), (error) => ({ problem: error.message }));
    if (!signal.aborted) showState(state);
  }, milliseconds);
}

// Browsers give `navigator.clipboard` only to pages of this machine and to those with TLS.
async function copy() {
  getSelection().selectAllChildren(byId("translation"));
  const isCopied = await navigator.clipboard?.writeText(byId("translation").textContent).then(() => true, () => false);
  byId("summary").textContent = isCopied || document.execCommand("copy") ? "Copied" : "Press Ctrl+C to copy";
}

byId("source").addEventListener("input", () => translateAfter(server?.frontendTimeout ?? 0));
byId("source").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) translateAfter(0);
});
byId("system").addEventListener("change", () => translateAfter(0));
byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  translateAfter(0);
});
byId("copy").addEventListener("click", copy);
addEventListener("resize", placeLinks);
translateAfter(0);
