// A text of which the server sent the beginning. The rest is fetched piece by piece, when asked for.

import { read } from "./api.js";
import { button, element, setText } from "./dom.js";
import { count } from "./format.js";

/** `address` names the whole text to the server's `text` call. */
export function drawExcerpt(name, excerpt, address) {
  if (excerpt.length === 0) return element(`${name}.text.empty`);
  const body = element("span", excerpt.text);
  if (excerpt.end === excerpt.length) return element(`${name}.text`, body);

  let { text, end } = excerpt;
  const more = button("button.link", "", expand);
  const less = button("button.link", "Show less", () => {
    ({ text, end } = excerpt);
    draw();
    more.focus();
  });
  const root = element(`${name}.text`, body, element("span.expanders", more, less));

  async function expand() {
    const offset = end;
    try {
      const piece = await read("text", { ...address, offset });
      if (offset !== end) return; // a second click got there first
      text += piece.text;
      end = piece.end;
      draw();
      if (more.hidden) less.focus({ preventScroll: true });
    } catch (refusal) {
      setText(more, `${refusal.message} Try again`);
    }
  }

  function draw() {
    setText(body, text);
    setText(more, `Show more (${count(excerpt.length - end, "character")} left)`);
    more.hidden = end >= excerpt.length;
    less.hidden = end === excerpt.end;
    root.classList.toggle("cut", !more.hidden);
  }

  draw();
  return root;
}
