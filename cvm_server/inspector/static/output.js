// What the program printed. Lines are read once, only while the tab is open, and drawn a window at a time.

import { read } from "./api.js";
import { drawEach, element } from "./dom.js";
import { drawExcerpt } from "./excerpt.js";
import { number } from "./format.js";
import { Pager } from "./pager.js";

const WINDOW = 200;
const LINES_UNASKED = 50_000;

export class OutputPanel {
  #id;
  #box;
  #readOn;
  #pager;
  #refresh;
  #log = {};

  constructor(id, parts, refresh) {
    this.#id = id;
    this.#box = parts.output;
    this.#readOn = parts.moreOutput;
    this.#refresh = refresh;
    this.#pager = new Pager("line", WINDOW, refresh);
    parts.pagers.append(this.#pager.root);
    this.#readOn.onclick = () => {
      this.#log.wanted += LINES_UNASKED;
      refresh();
    };
  }

  setShown(shown) {
    this.#box.hidden = this.#pager.root.hidden = !shown;
    this.#readOn.hidden = true;
  }

  async update({ timeline, revision }) {
    if (timeline !== this.#log.timeline)
      this.#log = { timeline, lines: [], cursor: "", wanted: LINES_UNASKED };
    const log = this.#log;
    const isFull = log.more && log.lines.length >= log.wanted;
    if (!isFull && (log.more || revision !== log.revision)) {
      const page = await read("output", { id: this.#id, cursor: log.cursor });
      for (const [index, excerpt] of page.lines.entries()) {
        log.lines.push({ excerpt, index, cursor: log.cursor, ordinal: log.lines.length + 1 });
      }
      Object.assign(log, { revision, cursor: page.cursor, more: page.more });
      if (page.more) this.#refresh();
    }
    this.#readOn.hidden = !isFull || this.#box.hidden;
    this.#draw();
  }

  #draw() {
    const [box, pager, { lines, timeline }] = [this.#box, this.#pager, this.#log];
    const wasAtEnd = box.scrollTop + box.clientHeight >= box.scrollHeight - 2;
    pager.resize(lines.length);
    const draw = (line) => (line ? this.#drawLine(line) : element("p.nothing", "Nothing has been printed."));
    const shown = lines.length ? lines.slice(pager.first - 1, pager.last) : [null];
    drawEach(box, shown, draw, (line) => [timeline, line?.ordinal]);
    if (wasAtEnd) box.scrollTop = box.scrollHeight;
  }

  #drawLine({ excerpt, index, cursor, ordinal }) {
    const text = drawExcerpt("div", excerpt, { id: this.#id, part: "line", cursor, index });
    return element("div.line", element("span.ordinal", number(ordinal)), text);
  }
}
