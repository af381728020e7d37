// A window on a growing run of items numbered from 1. It follows the latest until a person moves it.

import { button, element, labelled, setText } from "./dom.js";
import { number } from "./format.js";

export class Pager {
  #size;
  #onMove;
  #pinned = null; // the window's last item, once a person has chosen it
  #total = 0;
  #latest = 0;
  #range = element("span.muted");
  #older = labelled(
    button("button", "‹", () => this.#moveTo(this.last - this.#size)),
    "Older",
  );
  #newer = labelled(
    button("button", "›", () => this.#moveTo(this.last + this.#size)),
    "Newer",
  );
  #follow = button("button", "Latest", () => this.#moveTo(null));

  constructor(noun, size, onMove) {
    this.#size = size;
    this.#onMove = onMove;
    const target = labelled(element("input"), `Go to ${noun}`);
    Object.assign(target, { type: "number", min: 1, placeholder: "Go to" });
    target.onkeydown = (event) => {
      if (event.key === "Enter" && target.value) this.#moveTo(Math.round(target.valueAsNumber));
    };
    this.root = element("div.pager", this.#range, target, this.#older, this.#newer, this.#follow);
  }

  get last() {
    return Math.min(Math.max(this.#pinned ?? this.#latest, this.#size), this.#total);
  }

  get first() {
    return Math.max(this.last - this.#size + 1, 1);
  }

  get isFollowing() {
    return this.#pinned === null;
  }

  resize(total, latest = total) {
    this.#total = total;
    this.#latest = latest;
    this.root.classList.toggle("needless", total <= this.#size);
    setText(this.#range, `${number(this.first)}–${number(this.last)} of ${number(total)}`);
    this.#older.ariaDisabled = this.first === 1;
    this.#newer.ariaDisabled = this.last === total;
    this.#follow.ariaPressed = this.isFollowing;
  }

  #moveTo(last) {
    this.#pinned = last;
    this.#onMove();
  }
}
