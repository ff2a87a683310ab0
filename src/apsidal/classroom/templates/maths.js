// Typesets each formula as it scrolls into view. No text is ever parsed as HTML here.

// Without the packages that load files, make links, set styles or define macros.
window.MathJax = {
  tex: { packages: ["base", "ams", "boldsymbol", "noundefined"] },
  options: { enableMenu: false },
  startup: { typeset: false, pageReady: watch },
};
// What is left in those packages that could restyle the page or alter another student's formula.
const UNSAFE = /\\(mmlToken|Declare|label)/;
const MATHS = /\$\$[^$]+\$\$|\$[^$\n]+\$/;
const EMPHASIS = /\*\*[^*]+\*\*|\*[^*\s][^*]*\*|`[^`]+`/;
const LINK = /\[[^\]]+\]\((?:https?|mailto):[^\s)]+\)/;
const MARKUP = new RegExp(`(${MATHS.source}|${EMPHASIS.source}|${LINK.source})`);

/** A formula typeset, or as it was typed if that cannot be done. */
function formula(tex, display) {
  const typed = `$${tex}$`;
  if (UNSAFE.test(tex)) return typed;
  try {
    const svg = window.MathJax.tex2svg(tex, { display }).querySelector("svg");
    if (svg.querySelector("[data-mjx-error]")) return typed;
    svg.removeAttribute("aria-hidden");
    svg.setAttribute("aria-label", tex);
    return svg;
  } catch {
    return typed;
  }
}

/** A link, from its Markdown. */
function link(piece) {
  const [text, address] = piece.slice(1, -1).split("](");
  const element = document.createElement("a");
  Object.assign(element, { href: address, target: "_blank", rel: "noreferrer" });
  element.append(text);
  return element;
}

/** A formula, a link, or a run of bold, italics or code, from the text with its delimiters. */
function styled(piece) {
  if (piece[0] === "[") return link(piece);
  if (piece[0] === "$") return formula(piece.replaceAll("$", ""), piece[1] === "$");
  const width = piece.startsWith("**") ? 2 : 1;
  const tags = { "**": "strong", "*": "em", "`": "code" };
  const element = document.createElement(tags[piece.slice(0, width)]);
  element.append(piece.slice(width, -width));
  return element;
}

/** Show a comment's maths, links and emphasis as it is typed. The feedback has lists and tables too. */
function preview(box, text) {
  if (box.dataset.text === text) return;
  box.dataset.text = text;
  const pieces = text.split(MARKUP);
  box.hidden = pieces.length === 1;
  if (!box.hidden) box.replaceChildren(...pieces.map((each, k) => (k % 2 ? styled(each) : each)));
}

function watch() {
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        observer.unobserve(target);
        // A box clips its content, so it is the boxes that are watched, and not the formulas.
        for (const maths of target.querySelectorAll(".math")) {
          maths.replaceChildren(formula(maths.textContent.trim(), maths.tagName === "DIV"));
        }
      }
    },
    { rootMargin: "1000px" },
  );
  for (const box of document.querySelectorAll(".prose")) observer.observe(box);
  // Comments that were previewed before MathJax was ready.
  for (const box of document.querySelectorAll(".preview[data-text]")) {
    const { text } = box.dataset;
    delete box.dataset.text;
    preview(box, text);
  }
}

/** Unpack and run MathJax, which calls `watch` when it is ready. */
async function start(nonce) {
  const packed = atob(document.getElementById("mathjax").textContent);
  if (!packed) return;
  const bytes = new Blob([Uint8Array.from(packed, (letter) => letter.charCodeAt(0))]);
  const unpacked = bytes.stream().pipeThrough(new DecompressionStream("gzip"));
  const script = document.createElement("script");
  script.nonce = nonce;
  script.textContent = await new Response(unpacked).text();
  document.head.append(script);
}

start(document.currentScript.nonce);
