// The page that tries the server's systems. Users' text only ever reaches the page as text nodes, never as markup.
"use strict";

const ALTERNATIVES = 3;
const SVG = "http://www.w3.org/2000/svg";
const byId = (id) => document.getElementById(id);

let systems = [];
let newestRequest = 0;

async function call(route, parameters) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(parameters) };
  const response = await fetch(route, parameters && post);
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function element(name, className, ...children) {
  const made = document.createElement(name);
  made.className = className;
  made.append(...children);
  return made;
}

// One row for each line of the text, and the element of each span by its start. Spans count code points.
function markWords(text, spans) {
  const characters = Array.from(text);
  const rows = [element("div", "row")];
  const words = new Map();
  let done = 0;
  const addPlainText = (end) => {
    const [first, ...others] = characters.slice(done, end).join("").split("\n");
    rows.at(-1).append(first);
    rows.push(...others.map((line) => element("div", "row", line)));
  };
  for (const [start, end] of [...spans].sort((one, other) => one[0] - other[0])) {
    if (start < done) continue;
    addPlainText(start);
    const word = element("span", "word", characters.slice(start, end).join(""));
    word.tabIndex = 0;
    rows.at(-1).append(word);
    words.set(start, word);
    done = end;
  }
  addPlainText(characters.length);
  rows.forEach((row) => { row.dir = "auto"; });
  return { rows, words };
}

function drawLink(from, to) {
  const canvas = from.parentElement.nextElementSibling;
  const frame = canvas.getBoundingClientRect();
  const middle = (word) => word.getBoundingClientRect().left + word.getBoundingClientRect().width / 2 - frame.left;
  const line = document.createElementNS(SVG, "line");
  const ends = { x1: middle(from), y1: 2, x2: middle(to), y2: frame.height - 2 };
  for (const [name, value] of Object.entries(ends)) line.setAttribute(name, value);
  canvas.append(line);
  for (const word of [from, to]) {
    for (const [event, active] of Object.entries({ mouseenter: true, focus: true, mouseleave: false, blur: false })) {
      word.addEventListener(event, () => [from, to, line].forEach((part) => part.classList.toggle("active", active)));
    }
  }
}

function showAlignment(details) {
  const unknown = details.unknown_words.map((word) => word.span);
  const source = markWords(details.source, [...details.alignment.map((link) => link.source), ...unknown]);
  const target = markWords(details.text, details.alignment.map((link) => link.target));
  const diagrams = source.rows.flatMap((row, number) => {
    const diagram = element("div", "diagram", row, document.createElementNS(SVG, "svg"), target.rows[number] ?? "");
    return row.textContent.trim() ? [element("div", "line", diagram)] : [];
  });
  byId("alignment").replaceChildren(...diagrams);
  for (const [start] of unknown) source.words.get(start)?.classList.add("unknown");
  for (const link of details.alignment) {
    const [from, to] = [source.words.get(link.source[0]), target.words.get(link.target[0])];
    if (from && to) drawLink(from, to);
  }
}

function show(details, problem) {
  byId("error").textContent = problem ?? "";
  byId("error").hidden = !problem;
  byId("translation").textContent = details?.text ?? "";
  byId("summary").textContent = details ? `Confidence ${details.confidence.toFixed(2)}` : "";
  byId("details").hidden = !details;
  if (!details) return;
  showAlignment(details);
  byId("alternatives").replaceChildren(...details.alternatives.map((other) => element("li", "", other.text)));
  byId("alternatives-section").hidden = details.alternatives.length === 0;
}

async function translate() {
  const request = ++newestRequest;
  const { name, source, target } = systems[byId("system").selectedIndex];
  const q = byId("source").value;
  byId("source").lang = source;
  byId("translation").lang = target;
  if (!q.trim()) return show(null);
  const parameters = { q, source, target, system: name, alternatives: ALTERNATIVES, details: true };
  try {
    const answer = await call("translate", { ...parameters, api_key: byId("key").value });
    if (request === newestRequest) show(answer.details);
  } catch (error) {
    if (request === newestRequest) show(null, error.message);
  }
}

async function start() {
  const [listed, settings] = await Promise.all([call("systems"), call("frontend/settings")]);
  systems = listed;
  byId("system").replaceChildren(...systems.map((one) => new Option(`${one.name} (${one.source} → ${one.target})`)));
  byId("key-field").hidden = !settings.keyRequired;
  let typing;
  byId("source").addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(translate, settings.frontendTimeout);
  });
  byId("system").addEventListener("change", translate);
  byId("form").addEventListener("submit", (event) => {
    event.preventDefault();
    clearTimeout(typing);
    translate();
  });
}

start().catch((error) => show(null, error.message));
