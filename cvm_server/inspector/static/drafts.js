// What a person has typed for an execution's tasks and not sent. It outlives a reload of the tab.

export class Drafts {
  #key;
  #entries;

  constructor(executionId) {
    this.#key = `drafts:${executionId}`;
    this.#entries = new Map(withStorage((storage) => JSON.parse(storage.getItem(this.#key))));
  }

  /** A task that has a draft, if any has. */
  get someTask() {
    return this.#entries.values().next().value?.task;
  }

  textFor(task) {
    return this.#entries.get(task.task_id)?.text ?? "";
  }

  keep(task, text) {
    if (text) this.#entries.set(task.task_id, { task, text });
    else this.#entries.delete(task.task_id);
    withStorage((storage) => {
      storage.removeItem(this.#key);
      if (this.#entries.size) storage.setItem(this.#key, JSON.stringify([...this.#entries]));
    });
  }
}

/** Storage may be full or forbidden. The drafts then live in memory alone. */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}
