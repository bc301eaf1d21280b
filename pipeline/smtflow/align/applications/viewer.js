// Draws the sentence pairs that viewer.py embeds, one page of them at a time.
"use strict";

const PAIRS_A_PAGE = 20;
const MAX_GRID_CELLS = 20000; // a larger pair is drawn with lines, since its grid would stall the browser
const byId = (id) => document.getElementById(id);
const corpus = JSON.parse(byId("corpus").textContent);
let page = 0;

function element(name, properties = {}, children = []) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

const svgElement = (name) => document.createElementNS("http://www.w3.org/2000/svg", name);
const folded = (word) => word.normalize("NFC").toLowerCase();
const wantedWord = () => folded(byId("word").value.trim());
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const targetDirection = () => (byId("same-direction").checked ? corpus.sourceDirection : corpus.targetDirection);

// The links of a pair that pass the threshold, each with the elements of its two words.
function visibleLinks(pair, sourceWords, targetWords) {
  return pair.links
    .map(([i, j], n) => ({ i, j, words: [sourceWords[i], targetWords[j]], probability: pair.probabilities?.[n] }))
    .filter((link) => (link.probability ?? 1) >= byId("threshold").valueAsNumber);
}

function wordElement(word, position) {
  const made = element("span", { className: "word unaligned", textContent: word, dir: "auto", title: position });
  made.classList.toggle("found", folded(word) === wantedWord());
  return made;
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
  return element("table", { dir: targetDirection() }, [
    element("thead", {}, [element("tr", {}, [element("th"), ...headings])]),
    element("tbody", {}, rows),
  ]);
}

// Pointing at a word or a link highlights the links that it belongs to, with their words.
function highlightOnHover(section, links) {
  const highlight = (pointedAt) => {
    section.querySelectorAll(".active").forEach((active) => active.classList.remove("active"));
    for (const { shape, words } of links) {
      if ([shape, ...words].includes(pointedAt)) [shape, ...words].forEach((part) => part.classList.add("active"));
    }
  };
  section.addEventListener("pointerover", (event) => highlight(event.target));
  section.addEventListener("pointerleave", () => highlight(null));
}

function drawPair(pair) {
  const sourceWords = pair.source.map(wordElement);
  const targetWords = pair.target.map(wordElement);
  const links = visibleLinks(pair, sourceWords, targetWords);
  const isGrid = byId("view").value === "grid" && sourceWords.length * targetWords.length <= MAX_GRID_CELLS;
  const picture = (isGrid ? asGrid : asLines)(sourceWords, targetWords, links);
  for (const link of links) {
    link.shape.style.opacity = 0.15 + 0.85 * (link.probability ?? 1);
    link.words.forEach((word) => word.classList.remove("unaligned"));
  }
  const heading = `Line ${pair.line} · ${counted(links.length, "link")}${pair.is_cut ? " · only its start is shown" : ""}`;
  const section = element("section", {}, [element("h2", { textContent: heading }), picture]);
  highlightOnHover(section, links);
  return { section, links };
}

function summary(matches) {
  const all = counted(corpus.pairCount, "sentence pair");
  const sample = corpus.step === 1 ? all : `${corpus.pairs.length.toLocaleString("en")} of ${all}, one in every ${corpus.step}`;
  const found = wantedWord() ? `; the word is in ${matches.toLocaleString("en")} of them` : "";
  return `${sample}${found}. The source is above, or on the grid's rows. Unaligned words are dotted.`;
}

function draw() {
  const wanted = wantedWord();
  const hasWord = (words) => words.some((word) => folded(word) === wanted);
  const matching = corpus.pairs.filter((pair) => !wanted || hasWord(pair.source) || hasWord(pair.target));
  const pages = Math.max(Math.ceil(matching.length / PAIRS_A_PAGE), 1);
  const drawn = matching.slice(page * PAIRS_A_PAGE, (page + 1) * PAIRS_A_PAGE).map(drawPair);
  byId("pairs").replaceChildren(...drawn.map(({ section }) => section));
  placeLines(drawn.flatMap(({ links }) => links));
  byId("summary").textContent = summary(matching.length);
  byId("position").value = `${page + 1} / ${pages}`;
  byId("threshold-value").value = byId("threshold").valueAsNumber.toFixed(2);
  byId("previous").disabled = page === 0;
  byId("next").disabled = page === pages - 1;
}

function turnTo(number) {
  page = number;
  draw();
  scrollTo(0, 0);
}

byId("threshold").parentNode.hidden = !corpus.pairs.some((pair) => pair.probabilities);
byId("same-direction").parentNode.hidden = corpus.sourceDirection === corpus.targetDirection;
byId("controls").addEventListener("submit", (event) => event.preventDefault());
byId("controls").addEventListener("input", (event) => (event.target.id === "word" ? turnTo(0) : draw()));
byId("previous").addEventListener("click", () => turnTo(page - 1));
byId("next").addEventListener("click", () => turnTo(page + 1));
draw();
