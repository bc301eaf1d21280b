// Lists the test sentences on which two systems differ, a page at a time. Users' text only ever becomes text nodes.
"use strict";

const SENTENCES_A_PAGE = 20;
const PIECES = /[\u3000-\u9fff]|[^\s\u3000-\u9fff]+|\s+/g; // words, but single characters in Chinese and Japanese
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("differing").textContent);
const fields = byId("browsing").elements;
// A search ignores case and the spaces around marks, and in scripts that have no spaces each character is a word.
const UNSPACED = "\\u0e00-\\u109f\\u1780-\\u17ff\\u3000-\\u9fff";
const WORDS = new RegExp(`(?:(?![${UNSPACED}])[\\p{L}\\p{M}\\p{N}])+|\\S`, "gu");
const folded = (text) => ` ${(text.normalize("NFC").toLowerCase().match(WORDS) ?? []).join(" ")} `;
const ORDERS = {
  gain: (a, b) => b.gain - a.gain,
  loss: (a, b) => a.gain - b.gain,
  line: (a, b) => a.line - b.line,
};
let page = 0;
let pages = 1;

function element(name, properties = {}, children = []) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

// The text, with a mark on each piece that is not in its longest common subsequence with the other.
function markedChanges(text, other) {
  const [own, theirs] = [text, other].map((each) => each.match(PIECES) ?? []);
  const common = Array.from({ length: own.length + 1 }, () => new Uint16Array(theirs.length + 1));
  const isShared = (i, j) => own[i] === theirs[j] && own[i].trim();
  for (let i = own.length - 1; i >= 0; i--) {
    for (let j = theirs.length - 1; j >= 0; j--) {
      common[i][j] = isShared(i, j) ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  let j = 0;
  return own.map((piece, i) => {
    if (!piece.trim()) return piece;
    while (j < theirs.length && !isShared(i, j) && common[i][j + 1] > common[i + 1][j]) j++;
    if (!isShared(i, j)) return element("mark", {}, [piece]);
    j++;
    return piece;
  });
}

function differingRows() {
  const { sentences, choices } = data.tests[fields.test.value];
  const [before, after] = [choices[fields.baseline.value], choices[fields.system.value]];
  return sentences.flatMap(({ translations, chrf, ...sentence }, n) => {
    const both = [before[n], after[n]];
    const [texts, scores] = [both.map((choice) => translations[choice]), both.map((choice) => chrf[choice])];
    return before[n] === after[n] ? [] : [{ ...sentence, texts, scores, gain: scores[1] - scores[0] }];
  });
}

function drawRow({ line, source, reference, texts, scores, gain }) {
  const entry = (term, lang, parts) => [
    element("dt", {}, [element("bdi", {}, [term])]),
    element("dd", { dir: "auto", lang }, parts),
  ];
  const score = element("b", { className: gain > 0 ? "better" : gain < 0 ? "worse" : "" }, [scores[1].toFixed(0)]);
  return element("article", { className: "sentence" }, [
    element("p", { className: "note" }, [`Line ${line} · chrF ${scores[0].toFixed(0)} → `, score]),
    element("dl", {}, [
      ...entry("Source", data.source, [source]),
      ...entry("Reference", data.target, [reference]),
      ...entry(fields.baseline.value, data.target, markedChanges(texts[0], texts[1])),
      ...entry(fields.system.value, data.target, markedChanges(texts[1], texts[0])),
    ]),
  ]);
}

function draw() {
  const rows = differingRows();
  const [, quoted] = fields.search.value.match(/^\s*"(.+)"\s*$/) ?? [];
  const wanted = quoted ? folded(quoted) : folded(fields.search.value).trim();
  const isFound = (row) => `${row.line}` === wanted || [row.source, row.reference, ...row.texts].some((text) => folded(text).includes(wanted));
  const found = (wanted ? rows.filter(isFound) : rows).sort(ORDERS[fields.order.value]);
  const count = (sign) => found.filter((row) => Math.sign(row.gain) === sign).length.toLocaleString("en");
  pages = Math.max(Math.ceil(found.length / SENTENCES_A_PAGE), 1);
  byId("rows").replaceChildren(...found.slice(page * SENTENCES_A_PAGE, (page + 1) * SENTENCES_A_PAGE).map(drawRow));
  byId("count").textContent =
    `${wanted ? `The search finds ${found.length.toLocaleString("en")} of the ` : ""}${rows.length.toLocaleString("en")} ` +
    `sentences in which ${fields.system.value} differs from ${fields.baseline.value}: ${count(1)} gain and ${count(-1)} lose. ` +
    `Page ${page + 1} of ${pages}.`;
  byId("previous").ariaDisabled = page === 0; // a disabled button would drop the keyboard's focus
  byId("next").ariaDisabled = page === pages - 1;
}

function offer(select, names) {
  const chosen = select.value;
  select.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
}

// A test set offers its own systems, and a system starts against its own baseline.
function changed(name) {
  const { systems, baselines } = data.tests[fields.test.value];
  if (name === "test") {
    offer(fields.system, [...systems.slice(1), systems[0]]);
    offer(fields.baseline, systems);
  }
  if (name === "test" || name === "system") fields.baseline.value = baselines[fields.system.value] ?? systems[1];
  page = 0;
  draw();
}

function turnBy(step) {
  if (page + step < 0 || page + step >= pages) return;
  page += step;
  draw();
  byId("count").scrollIntoView();
}

// An n-gram in the analysis leads to its sentences.
for (const link of document.querySelectorAll("a[data-system]")) {
  link.addEventListener("click", () => {
    fields.test.value = link.dataset.test;
    changed("test");
    fields.system.value = link.dataset.system;
    fields.search.value = `"${link.textContent}"`;
    changed("system");
  });
}
offer(fields.test, Object.keys(data.tests));
fields.test.parentNode.hidden = fields.test.length === 1;
byId("browsing").addEventListener("submit", (event) => event.preventDefault());
byId("browsing").addEventListener("input", (event) => changed(event.target.name));
byId("previous").addEventListener("click", () => turnBy(-1));
byId("next").addEventListener("click", () => turnBy(1));
changed("test");
byId("browser").hidden = false;
byId("examples").hidden = true;
