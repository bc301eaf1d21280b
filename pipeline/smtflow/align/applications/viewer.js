// Draws the sentence pairs that viewer.py embeds, one page of them at a time.
"use strict";

const PAIRS_A_PAGE = 20;
const MAX_GRID_CELLS = 20000; // a larger pair is drawn with lines, since its grid would stall the browser
const PAPER = { width: 670, height: 880 }; // in pixels, what fits on both A4 and Letter
// A search ignores how the text was tokenized, by comparing these: Chinese and Japanese characters, words, and marks.
const PIECES = /[\u3040-\u9fff]|(?:(?![\u3040-\u9fff])[\p{L}\p{M}\p{N}])+|\S/gu;
const byId = (id) => document.getElementById(id);
const corpus = JSON.parse(byId("corpus").textContent);
let matching = []; // the pairs that the search leaves
let page = 0;

function element(name, properties = {}, children = []) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

const svgElement = (name) => document.createElementNS("http://www.w3.org/2000/svg", name);
const folded = (text) => (text.normalize("NFC").toLowerCase().match(PIECES) ?? []).map((piece) => `${piece} `).join("");
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const targetDirection = () => (byId("same-direction").checked ? corpus.sourceDirection : corpus.targetDirection);

// The links of a pair that pass the threshold, each with the elements of its two words.
function visibleLinks(pair, sourceWords, targetWords) {
  return pair.links
    .map(([i, j], n) => ({ i, j, words: [sourceWords[i], targetWords[j]], probability: pair.probabilities?.[n] }))
    .filter((link) => (link.probability ?? 1) >= byId("threshold").valueAsNumber);
}

// The positions of the words that make up the phrase, wherever it occurs. Both are already folded.
function positionsOf(phrase, words) {
  const positions = [];
  for (let start = 0; phrase && start < words.length; start++) {
    let [text, end] = ["", start];
    while (end < words.length && text !== phrase && phrase.startsWith(text)) text += words[end++];
    if (text === phrase) for (let n = start; n < end; n++) positions.push(n);
  }
  return positions;
}

function foundIn(pair, phrase) {
  pair.folded ??= [pair.source.map(folded), pair.target.map(folded)];
  return pair.folded.map((words) => positionsOf(phrase, words));
}

function wordElements(words, found) {
  return words.map((word, position) => {
    const className = `word unaligned${found.includes(position) ? " found" : ""}`;
    return element("span", { className, textContent: word, dir: "auto", title: position });
  });
}

function describe(link) {
  const [source, target] = link.words.map((word) => `\u2068${word.textContent}\u2069`);
  return `${link.i}-${link.j} ${source} – ${target}` + (link.probability === undefined ? "" : `: ${link.probability}`);
}

// Each link gets a `shape`. Lines can only be placed once the browser has laid out the words.
function asLines(sourceWords, targetWords, links) {
  const drawing = svgElement("svg");
  for (const link of links) {
    link.shape = drawing.appendChild(svgElement("line"));
    link.shape.appendChild(svgElement("title")).textContent = describe(link);
  }
  return element("div", { className: "lines" }, [
    element("div", { className: "sentence source", dir: corpus.sourceDirection }, sourceWords),
    drawing,
    element("div", { className: "sentence target", dir: targetDirection() }, targetWords),
  ]);
}

function placeLines(links) {
  const centre = (word, origin) => {
    const box = word.getBoundingClientRect();
    return box.left + box.width / 2 - origin.left;
  };
  const lines = links.filter((link) => link.shape instanceof SVGElement);
  // All measuring comes before any drawing, or the browser would lay out the page again for each line.
  const ends = lines.map(({ shape, words }) => words.map((word) => centre(word, shape.parentNode.getBoundingClientRect())));
  lines.forEach(({ shape }, n) => {
    Object.entries({ x1: ends[n][0], y1: 2, x2: ends[n][1], y2: 62 }).forEach((entry) => shape.setAttribute(...entry));
  });
}

function asGrid(sourceWords, targetWords, links) {
  const cells = sourceWords.map(() => targetWords.map(() => element("td")));
  for (const link of links) {
    link.shape = Object.assign(cells[link.i][link.j], { className: "link", title: describe(link) });
  }
  const headings = targetWords.map((word) => element("th", { scope: "col" }, [word]));
  const rows = sourceWords.map((word, i) => element("tr", {}, [element("th", { scope: "row" }, [word]), ...cells[i]]));
  return element("table", {}, [
    element("thead", {}, [element("tr", {}, [element("th"), ...headings])]),
    element("tbody", {}, rows),
  ]);
}

// Pointing at a word or a link highlights the links that it belongs to, with their words. The arrow keys step through
// the words, those of the source first.
function addHighlighting(frame, words, links) {
  let current = -1;
  const highlight = (chosen) => {
    frame.querySelectorAll(".active").forEach((active) => active.classList.remove("active"));
    const own = links.filter((link) => [link.shape, ...link.words].includes(chosen));
    own.flatMap((link) => [link.shape, ...link.words]).forEach((part) => part.classList.add("active"));
    return own;
  };
  frame.addEventListener("pointerover", (event) => highlight(event.target));
  frame.addEventListener("pointerleave", (event) => event.pointerType === "touch" || highlight(null));
  frame.addEventListener("blur", () => highlight(null));
  frame.addEventListener("keydown", (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step || event.altKey || event.metaKey || !words.length) return;
    event.preventDefault();
    current = Math.min(Math.max(current + (corpus.sourceDirection === "rtl" ? -step : step), 0), words.length - 1);
    const word = words[current];
    byId("spoken").textContent = highlight(word).map(describe).join(", ") || `${word.textContent}: unaligned`;
    word.classList.add("active");
    word.scrollIntoView({ block: "nearest", inline: "center" });
  });
}

function drawPair(pair) {
  const found = foundIn(pair, folded(byId("word").value));
  const [sourceWords, targetWords] = [wordElements(pair.source, found[0]), wordElements(pair.target, found[1])];
  const links = visibleLinks(pair, sourceWords, targetWords);
  const isGrid = byId("view").value === "grid" && sourceWords.length * targetWords.length <= MAX_GRID_CELLS;
  const picture = (isGrid ? asGrid : asLines)(sourceWords, targetWords, links);
  for (const link of links) {
    link.shape.style.opacity = 0.15 + 0.85 * (link.probability ?? 1);
    link.words.forEach((word) => word.classList.remove("unaligned"));
  }
  const heading = `Line ${pair.line} · ${counted(links.length, "link")}${pair.is_cut ? " · only its start is shown" : ""}`;
  const dir = isGrid ? targetDirection() : corpus.sourceDirection;
  const frame = element("div", { className: "frame", tabIndex: 0, role: "group", ariaLabel: heading, dir }, [picture]);
  addHighlighting(frame, [...sourceWords, ...targetWords], links);
  const section = element("section", {}, [element("h2", { textContent: heading }), frame]);
  section.dataset.line = pair.line;
  return { section, picture, links };
}

function fitToPaper(pictures) {
  const scales = pictures.map((each) => Math.min(1, PAPER.width / each.offsetWidth, PAPER.height / each.offsetHeight));
  pictures.forEach((picture, n) => picture.style.setProperty("--on-paper", scales[n]));
}

function summary(phrase) {
  const all = counted(corpus.pairCount, "sentence pair");
  const sample = corpus.step === 1 ? all : `${corpus.pairs.length.toLocaleString("en")} of ${all}, one in every ${corpus.step}`;
  const found = phrase ? `; the search finds ${matching.length.toLocaleString("en")} of them` : "";
  return `${sample}${found}. The source is above, or on the grid's rows. Unaligned words are dotted.`;
}

const pageCount = () => Math.max(Math.ceil(matching.length / PAIRS_A_PAGE), 1);

// Draws the page that holds this line, or the next one that is there, and scrolls to it. Without a line, shows the top.
function show(line, notice = "") {
  const phrase = folded(byId("word").value);
  matching = corpus.pairs.filter((pair) => !phrase || foundIn(pair, phrase).flat().length);
  const place = Math.min(matching.filter((pair) => pair.line < line).length, Math.max(matching.length - 1, 0));
  page = Math.floor(place / PAIRS_A_PAGE);
  const drawn = matching.slice(page * PAIRS_A_PAGE, (page + 1) * PAIRS_A_PAGE).map(drawPair);
  byId("pairs").replaceChildren(...drawn.map(({ section }) => section));
  byId("summary").textContent = summary(phrase);
  byId("notice").value = notice;
  byId("position").value = `${page + 1} / ${pageCount()}`;
  byId("threshold-value").value = byId("threshold").valueAsNumber.toFixed(2);
  byId("previous").ariaDisabled = page === 0; // a disabled button would drop the keyboard's focus
  byId("next").ariaDisabled = page === pageCount() - 1;
  document.documentElement.style.setProperty("--controls", `${byId("controls").offsetHeight}px`);
  placeLines(drawn.flatMap(({ links }) => links));
  fitToPaper(drawn.map(({ picture }) => picture));
  byId("pairs").style.paddingBottom = place % PAIRS_A_PAGE ? "80vh" : ""; // lets the last pair reach the top
  for (const { section } of drawn) section.querySelector(".found")?.scrollIntoView({ block: "nearest", inline: "center" });
  if (line && drawn.length) drawn[place % PAIRS_A_PAGE].section.scrollIntoView();
  else scrollTo(0, 0);
}

// The line of the first pair that is mostly below the controls, or 0 at the very top of the first page.
function lineInView() {
  const edge = byId("controls").getBoundingClientRect().bottom;
  const sections = [...byId("pairs").children];
  const first = sections.find((section) => section.getBoundingClientRect().bottom > edge + 40) ?? sections.at(-1);
  return first && (page || scrollY) ? Number(first.dataset.line) : 0;
}

// The address holds the search, the view and the line, so that Back, a reload and a bookmark all return there.
function address() {
  return `#${new URLSearchParams({ find: byId("word").value, view: byId("view").value, line: lineInView() })}`;
}

function showAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  byId("word").value = asked.get("find") ?? "";
  byId("view").value = asked.get("view") === "grid" ? "grid" : "lines";
  show(Number(asked.get("line")));
}

const notePlace = () => history.replaceState(null, "", address());

// A move that Back undoes.
function moveTo(line, notice) {
  show(line, notice);
  history.pushState(null, "", address());
}

function turnBy(pages) {
  const first = matching[(page + pages) * PAIRS_A_PAGE];
  if (!first) return;
  notePlace();
  moveTo(first.line);
}

function jumpToLine() {
  const line = Number(byId("line").value.replace(/[,.\s]/g, ""));
  byId("line").value = "";
  if (!(line >= 1)) return;
  const holdsLine = (pairs) => pairs.some((pair) => pair.line === line);
  notePlace();
  if (!holdsLine(matching)) byId("word").value = "";
  moveTo(line, holdsLine(corpus.pairs) ? "" : `This page doesn't hold line ${line}, so it shows one near it.`);
}

function onInput({ target }) {
  if (target.id === "line") return;
  const startsSearch = target.id === "word" && !new URLSearchParams(location.hash.slice(1)).get("find");
  if (startsSearch) return moveTo(0);
  show(target.id === "word" ? 0 : lineInView());
  notePlace();
}

let scrolling;
history.scrollRestoration = "manual";
byId("threshold").parentNode.hidden = !corpus.pairs.some((pair) => pair.probabilities);
byId("same-direction").parentNode.hidden = corpus.sourceDirection === corpus.targetDirection;
byId("controls").addEventListener("submit", (event) => event.preventDefault());
byId("controls").addEventListener("input", onInput);
byId("line").addEventListener("change", jumpToLine);
byId("previous").addEventListener("click", () => turnBy(-1));
byId("next").addEventListener("click", () => turnBy(1));
addEventListener("popstate", showAddress);
addEventListener("scroll", () => {
  clearTimeout(scrolling); // browsers limit how often the address may change
  scrolling = setTimeout(notePlace, 150);
});
showAddress();
