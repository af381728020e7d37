// Answers so far against time, from the server's samples of [time, answers].

import { drawEach, element, setText } from "./dom.js";
import { clock, count, duration, number } from "./format.js";

export function drawChart({ chart, pace }, curve) {
  const [start, [end, answered]] = [curve[0][0], curve.at(-1)];
  const summary = `${count(answered, "answer")} in ${duration(end - start)}`;
  setText(pace, answered ? summary : "");
  drawEach(chart, [curve], () => {
    if (!answered) return element("p.nothing", "No answers yet.");
    const points = curve.map(
      ([time, answers]) => `${(time - start) / (end - start || 1)},${1 - answers / answered}`,
    );
    const plot = shape("svg", {
      viewBox: "0 0 1 1",
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": summary,
    });
    plot.append(
      shape("polygon", { points: `0,1 ${points.join(" ")} 1,1` }),
      shape("polyline", { points: points.join(" ") }),
    );
    return element(
      "figure",
      drawAxis("div.answers", number(answered), "0"),
      plot,
      drawAxis("div.times", clock(start), clock(end)),
    );
  });
}

function drawAxis(name, ...labels) {
  return element(name, ...labels.map((label) => element("span", label)));
}

function shape(tag, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}
